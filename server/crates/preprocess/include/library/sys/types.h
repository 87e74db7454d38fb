/* The types of system calls (POSIX). */
#ifndef __BOUNDWISE_SYS_TYPES_H
#define __BOUNDWISE_SYS_TYPES_H

#include <boundwise/system.h>
#define __need_size_t
#include <stddef.h>

typedef __PTRDIFF_TYPE__ ssize_t;
typedef __BOUNDWISE_OFFSET off_t;
typedef __BOUNDWISE_TIME time_t;
typedef int pid_t;
typedef __BOUNDWISE_BY_SYSTEM(long, unsigned long, long, unsigned long) clock_t;
typedef __BOUNDWISE_BY_SYSTEM(unsigned, unsigned short, unsigned short, __UINT32_TYPE__) mode_t;
typedef __BOUNDWISE_BY_SYSTEM(unsigned, unsigned, short, unsigned short) uid_t;
typedef __BOUNDWISE_BY_SYSTEM(unsigned, unsigned, short, unsigned short) gid_t;
typedef __BOUNDWISE_BY_SYSTEM(__UINT64_TYPE__, int, unsigned, short) dev_t;
typedef __BOUNDWISE_BY_SYSTEM(unsigned __BOUNDWISE_OFFSET, __UINT64_TYPE__, unsigned short, unsigned short) ino_t;
typedef __BOUNDWISE_BY_SYSTEM(off_t, off_t, long, long) blkcnt_t;
typedef __BOUNDWISE_BY_SYSTEM(unsigned, unsigned, unsigned, unsigned long) useconds_t;
typedef __BOUNDWISE_BY_SYSTEM(long, int, long, long) suseconds_t;
#if defined __linux__ && defined __x86_64__
typedef unsigned long nlink_t;
#else
typedef __BOUNDWISE_BY_SYSTEM(unsigned, unsigned short, short, unsigned short) nlink_t;
#endif
#if defined __APPLE__ || defined __aarch64__ || defined __riscv
typedef int blksize_t;
#else
typedef long blksize_t;
#endif

#if !defined __STRICT_ANSI__ && !defined _WIN32
typedef unsigned char u_char;
typedef unsigned short u_short;
typedef unsigned u_int;
typedef unsigned long u_long;
typedef __INT8_TYPE__ int8_t;
typedef __UINT8_TYPE__ u_int8_t;
typedef __INT16_TYPE__ int16_t;
typedef __UINT16_TYPE__ u_int16_t;
typedef __INT32_TYPE__ int32_t;
typedef __UINT32_TYPE__ u_int32_t;
typedef __INT64_TYPE__ int64_t;
typedef __UINT64_TYPE__ u_int64_t;
#endif

#endif
