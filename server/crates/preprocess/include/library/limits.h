/* The integer types (C17 5.2.4.2.1), and the common limits of POSIX. */
#ifndef __BOUNDWISE_LIMITS_H
#define __BOUNDWISE_LIMITS_H

#define CHAR_BIT 8
#define SCHAR_MAX 127
#define SCHAR_MIN (-128)
#define UCHAR_MAX 255
#ifdef __CHAR_UNSIGNED__
#define CHAR_MIN 0
#define CHAR_MAX UCHAR_MAX
#else
#define CHAR_MIN SCHAR_MIN
#define CHAR_MAX SCHAR_MAX
#endif
#define SHRT_MAX 32767
#define SHRT_MIN (-SHRT_MAX - 1)
#define USHRT_MAX __UINT16_MAX__
#define INT_MAX __INT_MAX__
#define INT_MIN (-INT_MAX - 1)
#define UINT_MAX (INT_MAX * 2U + 1U)
#define LONG_MAX __LONG_MAX__
#define LONG_MIN (-LONG_MAX - 1L)
#define ULONG_MAX (LONG_MAX * 2UL + 1UL)
#define LLONG_MAX __LONG_LONG_MAX__
#define LLONG_MIN (-LLONG_MAX - 1LL)
#define ULLONG_MAX (LLONG_MAX * 2ULL + 1ULL)

#if defined __linux__
#define MB_LEN_MAX 16
#define PATH_MAX 4096
#elif defined __APPLE__
#define MB_LEN_MAX 6
#define PATH_MAX 1024
#elif defined _WIN32
#define MB_LEN_MAX 5
#else
#define MB_LEN_MAX 1
#endif
#if defined __linux__ || defined __APPLE__
#define NAME_MAX 255
#define SSIZE_MAX __PTRDIFF_MAX__
#endif

#endif
