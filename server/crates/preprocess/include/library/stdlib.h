/* General utilities (C17 7.22). */
#ifndef __BOUNDWISE_STDLIB_H
#define __BOUNDWISE_STDLIB_H

#include <boundwise/system.h>
#define __need_size_t
#define __need_wchar_t
#define __need_NULL
#include <stddef.h>

typedef struct {
  int quot, rem;
} div_t;
typedef struct {
  long quot, rem;
} ldiv_t;
typedef struct {
  long long quot, rem;
} lldiv_t;

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#ifdef _WIN32
#define RAND_MAX 0x7fff
#else
#define RAND_MAX __INT_MAX__
#endif
size_t __ctype_get_mb_cur_max(void);
#define MB_CUR_MAX (__ctype_get_mb_cur_max())

double atof(const char *);
int atoi(const char *);
long atol(const char *);
long long atoll(const char *);
float strtof(const char *, char **);
double strtod(const char *, char **);
long double strtold(const char *, char **);
long strtol(const char *, char **, int);
long long strtoll(const char *, char **, int);
unsigned long strtoul(const char *, char **, int);
unsigned long long strtoull(const char *, char **, int);

int rand(void);
void srand(unsigned);

void *aligned_alloc(size_t, size_t);
void *calloc(size_t, size_t);
void *malloc(size_t);
void *realloc(void *, size_t);
void free(void *);

void abort(void) __BOUNDWISE_NORETURN;
void exit(int) __BOUNDWISE_NORETURN;
void quick_exit(int) __BOUNDWISE_NORETURN;
void _Exit(int) __BOUNDWISE_NORETURN;
int atexit(void (*)(void));
int at_quick_exit(void (*)(void));
char *getenv(const char *);
int system(const char *);

void *bsearch(const void *, const void *, size_t, size_t, int (*)(const void *, const void *));
void qsort(void *, size_t, size_t, int (*)(const void *, const void *));

int abs(int);
long labs(long);
long long llabs(long long);
div_t div(int, int);
ldiv_t ldiv(long, long);
lldiv_t lldiv(long long, long long);

int mblen(const char *, size_t);
int mbtowc(wchar_t *, const char *, size_t);
int wctomb(char *, wchar_t);
size_t mbstowcs(wchar_t *, const char *, size_t);
size_t wcstombs(char *, const wchar_t *, size_t);

#ifdef __BOUNDWISE_POSIX
#include <alloca.h>
#ifdef __linux__
#include <sys/types.h>
#endif
double drand48(void);
long lrand48(void);
void srand48(long);
long random(void);
void srandom(unsigned);
int rand_r(unsigned *);
char *mkdtemp(char *);
int mkstemp(char *);
int posix_memalign(void **, size_t, size_t);
void *reallocarray(void *, size_t, size_t);
char *realpath(const char *, char *);
int putenv(char *);
int setenv(const char *, const char *, int);
int unsetenv(const char *);
#endif

#endif
