/* Opening and controlling files (POSIX). */
#ifndef __BOUNDWISE_FCNTL_H
#define __BOUNDWISE_FCNTL_H

#include <sys/stat.h>

#define O_RDONLY 0
#define O_WRONLY 1
#define O_RDWR 2
#define O_ACCMODE 3
#define O_APPEND __BOUNDWISE_BY_SYSTEM(0x400, 8, 8, 8)
#define O_CREAT __BOUNDWISE_BY_SYSTEM(0x40, 0x200, 0x100, 0x200)
#define O_EXCL __BOUNDWISE_BY_SYSTEM(0x80, 0x800, 0x400, 0x800)
#define O_TRUNC __BOUNDWISE_BY_SYSTEM(0x200, 0x400, 0x200, 0x400)

#ifdef _WIN32
#define O_TEXT 0x4000
#define O_BINARY 0x8000
#else
#define O_CLOEXEC __BOUNDWISE_BY_SYSTEM(0x80000, 0x1000000, , 0x40000)
#define O_NOCTTY __BOUNDWISE_BY_SYSTEM(0x100, 0x20000, , 0x8000)
#define O_NONBLOCK __BOUNDWISE_BY_SYSTEM(0x800, 4, , 0x4000)
#define O_SYNC __BOUNDWISE_BY_SYSTEM(0x101000, 0x80, , 0x2000)
#define F_GETLK __BOUNDWISE_BY_SYSTEM(5, 7, , 7)
#define F_SETLK __BOUNDWISE_BY_SYSTEM(6, 8, , 8)
#define F_SETLKW __BOUNDWISE_BY_SYSTEM(7, 9, , 9)
#define F_RDLCK __BOUNDWISE_BY_SYSTEM(0, 1, , 1)
#define F_WRLCK __BOUNDWISE_BY_SYSTEM(1, 3, , 2)
#define F_UNLCK __BOUNDWISE_BY_SYSTEM(2, 2, , 3)
#define F_DUPFD 0
#define F_GETFD 1
#define F_SETFD 2
#define F_GETFL 3
#define F_SETFL 4
#define FD_CLOEXEC 1

struct flock {
  short l_type, l_whence;
  off_t l_start, l_len;
  pid_t l_pid;
};

int fcntl(int, int, ...);
#endif

int creat(const char *, mode_t);
int open(const char *, int, ...);

#endif
