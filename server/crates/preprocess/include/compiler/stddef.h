/* A C library asks for single parts of this header by defining __need_size_t and the like. */
#if !defined __need_size_t && !defined __need_ptrdiff_t && !defined __need_wchar_t && !defined __need_wint_t \
    && !defined __need_NULL
#define __BOUNDWISE_ALL_OF_STDDEF
#endif

#if (defined __BOUNDWISE_ALL_OF_STDDEF || defined __need_ptrdiff_t) && !defined __boundwise_has_ptrdiff_t
#define __boundwise_has_ptrdiff_t
typedef __PTRDIFF_TYPE__ ptrdiff_t;
#endif
#undef __need_ptrdiff_t

#if (defined __BOUNDWISE_ALL_OF_STDDEF || defined __need_size_t) && !defined __boundwise_has_size_t
#define __boundwise_has_size_t
typedef __SIZE_TYPE__ size_t;
#endif
#undef __need_size_t

#if (defined __BOUNDWISE_ALL_OF_STDDEF || defined __need_wchar_t) && !defined __boundwise_has_wchar_t
#define __boundwise_has_wchar_t
typedef __WCHAR_TYPE__ wchar_t;
#endif
#undef __need_wchar_t

#if defined __need_wint_t && !defined _WINT_T
#define _WINT_T
typedef __WINT_TYPE__ wint_t;
#endif
#undef __need_wint_t

#if defined __BOUNDWISE_ALL_OF_STDDEF || defined __need_NULL
#undef NULL
#define NULL ((void *)0)
#endif
#undef __need_NULL

#if defined __BOUNDWISE_ALL_OF_STDDEF && !defined __BOUNDWISE_STDDEF_H
#define __BOUNDWISE_STDDEF_H
#define offsetof(type, member) __builtin_offsetof(type, member)
#if __STDC_VERSION__ >= 201112L
typedef struct {
  long long __integer;
  long double __floating;
#if defined __i386__ && !defined _WIN32
  char __quadruple[16] __attribute__((__aligned__(16)));
#endif
} max_align_t;
#endif
#if __STDC_VERSION__ >= 202311L
typedef __typeof__(nullptr) nullptr_t;
#define unreachable() __builtin_unreachable()
#endif
#endif
#undef __BOUNDWISE_ALL_OF_STDDEF
