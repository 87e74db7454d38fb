/* Complex arithmetic (C17 7.3). */
#ifndef __BOUNDWISE_COMPLEX_H
#define __BOUNDWISE_COMPLEX_H

#define complex _Complex
#define _Complex_I (__extension__ 1.0iF)
#define I _Complex_I
#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#define CMPLXF(x, y) __builtin_complex((float)(x), (float)(y))
#define CMPLXL(x, y) __builtin_complex((long double)(x), (long double)(y))

/* Each function comes for double, float and long double. */
#define __BOUNDWISE_COMPLEX(real, type, suffix) \
  type cacos##suffix(type), casin##suffix(type), catan##suffix(type), ccos##suffix(type), csin##suffix(type), \
    ctan##suffix(type), cacosh##suffix(type), casinh##suffix(type), catanh##suffix(type), ccosh##suffix(type), \
    csinh##suffix(type), ctanh##suffix(type), cexp##suffix(type), clog##suffix(type), csqrt##suffix(type), \
    conj##suffix(type), cproj##suffix(type), cpow##suffix(type, type); \
  real cabs##suffix(type), carg##suffix(type), cimag##suffix(type), creal##suffix(type);
__BOUNDWISE_COMPLEX(double, double _Complex, )
__BOUNDWISE_COMPLEX(float, float _Complex, f)
__BOUNDWISE_COMPLEX(long double, long double _Complex, l)

#endif
