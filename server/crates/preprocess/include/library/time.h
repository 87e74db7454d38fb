/* Dates and times (C17 7.27, and POSIX). */
#ifndef __BOUNDWISE_TIME_H
#define __BOUNDWISE_TIME_H

#include <boundwise/system.h>
#define __need_size_t
#define __need_NULL
#include <stddef.h>

typedef __BOUNDWISE_TIME time_t;
typedef __BOUNDWISE_BY_SYSTEM(long, unsigned long, long, unsigned long) clock_t;

struct timespec {
  time_t tv_sec;
  long tv_nsec;
};

struct tm {
  int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
#if defined __linux__ || defined __APPLE__
  long tm_gmtoff;
  const char *tm_zone;
#endif
};

#define CLOCKS_PER_SEC ((clock_t)__BOUNDWISE_BY_SYSTEM(1000000, 1000000, 1000, 100))
#define TIME_UTC 1

clock_t clock(void);
time_t time(time_t *);
int timespec_get(struct timespec *, int);
double difftime(time_t, time_t);
time_t mktime(struct tm *);
struct tm *gmtime(const time_t *);
struct tm *localtime(const time_t *);
char *asctime(const struct tm *);
char *ctime(const time_t *);
size_t strftime(char *, size_t, const char *, const struct tm *);

#ifdef __BOUNDWISE_POSIX
typedef int clockid_t;
#define CLOCK_REALTIME __BOUNDWISE_BY_SYSTEM(0, 0, 0, 1)
#define CLOCK_MONOTONIC __BOUNDWISE_BY_SYSTEM(1, 6, 1, 4)
#define CLOCK_PROCESS_CPUTIME_ID __BOUNDWISE_BY_SYSTEM(2, 12, 2, 2)
int clock_getres(clockid_t, struct timespec *);
int clock_gettime(clockid_t, struct timespec *);
int nanosleep(const struct timespec *, struct timespec *);
struct tm *gmtime_r(const time_t *, struct tm *);
struct tm *localtime_r(const time_t *, struct tm *);
char *strptime(const char *, const char *, struct tm *);
void tzset(void);
#endif

#endif
