/* What the built-in headers share. They follow glibc on Linux, and newlib where there is no system. */
#ifndef __BOUNDWISE_BOUNDWISE_SYSTEM_H
#define __BOUNDWISE_BOUNDWISE_SYSTEM_H

#if defined __linux__
#define __BOUNDWISE_BY_SYSTEM(on_linux, on_macos, on_windows, on_bare_metal) on_linux
#elif defined __APPLE__
#define __BOUNDWISE_BY_SYSTEM(on_linux, on_macos, on_windows, on_bare_metal) on_macos
#elif defined _WIN32
#define __BOUNDWISE_BY_SYSTEM(on_linux, on_macos, on_windows, on_bare_metal) on_windows
#else
#define __BOUNDWISE_BY_SYSTEM(on_linux, on_macos, on_windows, on_bare_metal) on_bare_metal
#endif

#define __BOUNDWISE_NORETURN __attribute__((__noreturn__))

/* Whether the ISO headers also declare what POSIX adds to them. */
#if !defined __STRICT_ANSI__ || defined _POSIX_C_SOURCE || defined _XOPEN_SOURCE || defined _GNU_SOURCE \
    || defined _DEFAULT_SOURCE
#define __BOUNDWISE_POSIX
#endif

#if _FILE_OFFSET_BITS == 64 && __SIZEOF_LONG__ == 4
#define __BOUNDWISE_OFFSET long long
#else
#define __BOUNDWISE_OFFSET __BOUNDWISE_BY_SYSTEM(long, long long, long, long)
#endif

#if defined __AVR__
#define __BOUNDWISE_TIME unsigned long
#elif _TIME_BITS == 64 && __SIZEOF_LONG__ == 4
#define __BOUNDWISE_TIME long long
#else
#define __BOUNDWISE_TIME __BOUNDWISE_BY_SYSTEM(long, long, long long, __INT64_TYPE__)
#endif

#endif
