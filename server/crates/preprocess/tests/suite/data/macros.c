/* Corners of macro expansion. The system's compiler gives the expected answer. */
#define STRING(...) #__VA_ARGS__
#define SHOW(...) STRING(__VA_ARGS__)
#define GLUE(a, b) a##b
#define JOIN(a, b) GLUE(a, b)
#define SAME(x) x
#define NOTHING
#define LATER(x) x NOTHING
#define AGAIN(...) __VA_ARGS__

/* A macro is off within its own replacement, for good. */
#define level (level + 1)
#define ping pong ping
#define pong ping pong
#define twice(x) x twice(x)
level; SAME(level); SAME(SAME(level)); ping; pong; twice(twice(1));
#define open SAME(open
open);
#define left(x) x + right
#define right(x) left(x)
left(1)(2)(3);
#define ONE() 1
LATER(ONE)(); AGAIN(LATER(ONE)()); SAME(ONE)(); ONE; ONE
(
);
SAME(SAME)(2); GLUE(O, NE)(); GLUE(lev, el);

/* Spaces in strings. */
STRING(  a  +   b  ) STRING(a/**/b) STRING("q\n" '\'' '"') STRING() STRING(,) STRING(a
b) STRING(L"w" \n)
SHOW(a NOTHING+b) SHOW(-SAME( x )-) SHOW([ SAME()]) SHOW(level) SHOW(GLUE(,x) GLUE(x,)y)
#define PAIR(a, b) <a b>
SHOW(PAIR(,)) SHOW(PAIR(1,)) SHOW(PAIR(,2))

/* Pasting. */
#define THREE(a, b, c) a ## b ## c
THREE(1, 2, 3) THREE(, 2, 3) THREE(1, , 3) THREE(, , ) THREE(x y, z, w v) THREE(<, <, =) THREE(1e, +, 5)
GLUE(L, "wide") GLUE(u8, "text") GLUE(., 5) GLUE(-, >) JOIN(line, __LINE__) GLUE(line, __LINE__)
#define HASHES # ## #
SHOW(a HASHES b)
#define PREFIXED(x) L ## #x
PREFIXED(name)

/* Variable arguments. */
#define LOG(format, ...) print(format, ## __VA_ARGS__)
LOG(1); LOG(1,); LOG(1, 2, (3, 4)); LOG(1, ONE()); SHOW(LOG(1,2) LOG(1, 2))
#define NAMED(first, rest...) f(first, ## rest) #rest
NAMED(1); NAMED(1, 2, 3);
#define ONLY(...) g(0, ## __VA_ARGS__)
ONLY(); ONLY(1);
#define MAYBE(a, ...) h(a __VA_OPT__(, __VA_ARGS__))
MAYBE(1); MAYBE(1,); MAYBE(1, NOTHING); MAYBE(1, 2, 3);
#define SUFFIX(a, ...) a ## __VA_OPT__(_more a) ## _end #__VA_OPT__(a  a)
SUFFIX(x) SUFFIX(x, 1)
#define FOURTH(a, b, c, d, ...) d
#define COUNT(...) FOURTH(__VA_ARGS__, 3, 2, 1, 0)
COUNT(a) COUNT(a, b) COUNT((a, b), c, d)

/* Directives among arguments, and splices anywhere. */
SAME(1
#ifdef NOTHING
+ 2
#else
+ 3
#endif
);
#def\
ine SPL\
IT(a) a +\
= 1
SPLIT(cou\
nt); "te\
xt"; /\
* comment *\
/ 0x1\
0;

/* Conditions. */
#define HAS_ONE defined(ONE) && !defined TWO
#if HAS_ONE && -1 < 0 && -1 > 0u && (1 ? -1 : 0u) > 0 && 0xffffffffffffffff == -1 && 010 == 8 && 0b11 == 3
first
#endif
#if (2 || 1 / 0) && !(0 && 1 % 0) && -7 / 2 == -3 && -7 % 2 == -1 && -8 >> 1 == -4 && 1 << 62 > 0 && ~0u >> 63 == 1
second
#endif
#if 'a' == 97 && '\n' == 10 && '\x41' == '\101' && 'ab' == 0x6162 && L'\xff' == 255 && unknown + 1 == 1 && (1, 2) == 2
third
#endif
#if 0
don't
#  if garbage (
#  else
#  endif
#elif 1 ? 0 : 1
#elif __has_include(<stddef.h>) && !__has_include("absent.h") && __has_attribute(packed) && __has_builtin(__builtin_expect)
fourth
#elif 1 / 0
#endif

/* Counters, lines and saved macros. */
#define BOTH(x) x x
BOTH(__COUNTER__) __COUNTER__ __INCLUDE_LEVEL__
#define HERE(x) __LINE__ x
HERE(__LINE__)
#pragma push_macro("ONE")
#undef ONE
ONE()
_Pragma("pop_macro(\"ONE\")")
ONE()
#line 500 "other.c"
__LINE__ __FILE__
