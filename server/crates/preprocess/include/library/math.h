/* Mathematics (C17 7.12). */
#ifndef __BOUNDWISE_MATH_H
#define __BOUNDWISE_MATH_H

#include <boundwise/system.h>

#if __FLT_EVAL_METHOD__ == 2
typedef long double float_t, double_t;
#else
typedef float float_t;
typedef double double_t;
#endif

#define HUGE_VAL (__builtin_huge_val())
#define HUGE_VALF (__builtin_huge_valf())
#define HUGE_VALL (__builtin_huge_vall())
#define INFINITY (__builtin_inff())
#define NAN (__builtin_nanf(""))
#define MATH_ERRNO 1
#define MATH_ERREXCEPT 2
#define math_errhandling __BOUNDWISE_BY_SYSTEM(3, 2, 3, 1)
#define FP_NAN __BOUNDWISE_BY_SYSTEM(0, 1, 2, 0)
#define FP_INFINITE __BOUNDWISE_BY_SYSTEM(1, 2, 1, 1)
#define FP_ZERO __BOUNDWISE_BY_SYSTEM(2, 3, 0, 2)
#define FP_SUBNORMAL __BOUNDWISE_BY_SYSTEM(3, 5, (-2), 3)
#define FP_NORMAL __BOUNDWISE_BY_SYSTEM(4, 4, (-1), 4)
#if defined __linux__ && !defined __x86_64__ && !defined __i386__
#define FP_ILOGB0 (-__INT_MAX__)
#define FP_ILOGBNAN __INT_MAX__
#else
#define FP_ILOGB0 (-__INT_MAX__ - __BOUNDWISE_BY_SYSTEM(1, 1, 1, 0))
#define FP_ILOGBNAN __BOUNDWISE_BY_SYSTEM(FP_ILOGB0, FP_ILOGB0, __INT_MAX__, __INT_MAX__)
#endif

#define fpclassify(x) __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x)
#define isfinite(x) __builtin_isfinite(x)
#define isinf(x) __builtin_isinf(x)
#define isnan(x) __builtin_isnan(x)
#define isnormal(x) __builtin_isnormal(x)
#define signbit(x) __builtin_signbit(x)
#define isgreater(x, y) __builtin_isgreater(x, y)
#define isgreaterequal(x, y) __builtin_isgreaterequal(x, y)
#define isless(x, y) __builtin_isless(x, y)
#define islessequal(x, y) __builtin_islessequal(x, y)
#define islessgreater(x, y) __builtin_islessgreater(x, y)
#define isunordered(x, y) __builtin_isunordered(x, y)

/* Each function comes for double, float and long double. */
#define __BOUNDWISE_MATH(type, suffix) \
  type acos##suffix(type), asin##suffix(type), atan##suffix(type), cos##suffix(type), sin##suffix(type), \
    tan##suffix(type), acosh##suffix(type), asinh##suffix(type), atanh##suffix(type), cosh##suffix(type), \
    sinh##suffix(type), tanh##suffix(type), exp##suffix(type), exp2##suffix(type), expm1##suffix(type), \
    log##suffix(type), log10##suffix(type), log1p##suffix(type), log2##suffix(type), logb##suffix(type), \
    cbrt##suffix(type), fabs##suffix(type), sqrt##suffix(type), erf##suffix(type), erfc##suffix(type), \
    lgamma##suffix(type), tgamma##suffix(type), ceil##suffix(type), floor##suffix(type), nearbyint##suffix(type), \
    rint##suffix(type), round##suffix(type), trunc##suffix(type), atan2##suffix(type, type), \
    hypot##suffix(type, type), pow##suffix(type, type), fmod##suffix(type, type), remainder##suffix(type, type), \
    copysign##suffix(type, type), nextafter##suffix(type, type), fdim##suffix(type, type), \
    fmax##suffix(type, type), fmin##suffix(type, type), frexp##suffix(type, int *), ldexp##suffix(type, int), \
    modf##suffix(type, type *), scalbn##suffix(type, int), scalbln##suffix(type, long), \
    remquo##suffix(type, type, int *), nan##suffix(const char *), nexttoward##suffix(type, long double), \
    fma##suffix(type, type, type); \
  int ilogb##suffix(type); \
  long lrint##suffix(type), lround##suffix(type); \
  long long llrint##suffix(type), llround##suffix(type);
__BOUNDWISE_MATH(double, )
__BOUNDWISE_MATH(float, f)
__BOUNDWISE_MATH(long double, l)

#ifdef __BOUNDWISE_POSIX
#define M_E 2.718281828459045
#define M_LOG2E 1.4426950408889634
#define M_LOG10E 0.4342944819032518
#define M_LN2 0.6931471805599453
#define M_LN10 2.302585092994046
#define M_PI 3.141592653589793
#define M_PI_2 1.5707963267948966
#define M_PI_4 0.7853981633974483
#define M_1_PI 0.3183098861837907
#define M_2_PI 0.6366197723675814
#define M_2_SQRTPI 1.1283791670955126
#define M_SQRT2 1.4142135623730951
#define M_SQRT1_2 0.7071067811865476
#endif

#endif
