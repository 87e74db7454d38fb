/* The time of day (POSIX). */
#ifndef __BOUNDWISE_SYS_TIME_H
#define __BOUNDWISE_SYS_TIME_H

#include <sys/types.h>
#include <time.h>

struct timeval {
  time_t tv_sec;
  suseconds_t tv_usec;
};

struct timezone {
  int tz_minuteswest, tz_dsttime;
};

int gettimeofday(struct timeval *, void *);
int utimes(const char *, const struct timeval[2]);

#endif
