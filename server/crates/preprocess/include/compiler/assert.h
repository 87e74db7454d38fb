/* The front end turns __boundwise_assert into a check. As ISO C asks, each inclusion looks at NDEBUG anew. */
#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert(...) __boundwise_assert(__VA_ARGS__)
#endif

#if !defined static_assert && (!defined __STRICT_ANSI__ || __STDC_VERSION__ >= 201112L)
#define static_assert _Static_assert
#endif

/* Code that includes only this header may count on what glibc's brings along. */
#if !defined __BOUNDWISE_ASSERT_H && defined __linux__
#define __BOUNDWISE_ASSERT_H
#if __has_include(<gnu/libc-version.h>)
#include <features.h>
#endif
#endif
