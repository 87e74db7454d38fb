/* Run-time support for the tests below. The program's own headers follow in expanded form, so none can be included
   here: the C library's functions are declared under other names. */
#ifndef __SIZEOF_INT128__
#error "the tests compute with __int128, which this compiler lacks on this target"
#endif
#pragma GCC diagnostic ignored "-Wpointer-to-int-cast"

typedef __int128 __bw_int;
typedef void (*__bw_handler)(int);
#define __bw_wide(high, low) ((__bw_int)((unsigned __int128)(high) << 64 | (low)))
#define __bw_let register __auto_type
#define __bw_is_pointer(value) (__builtin_classify_type(value) == 5)
#define __bw_is_float(value) (__builtin_classify_type(value) == 8)
/* An operand of an annotation, where integers do not wrap and floats are at least double. */
#define __bw_exact(value)                                                                                              \
    __builtin_choose_expr(__bw_is_pointer(value), (value),                                                             \
                          __builtin_choose_expr(__bw_is_pointer(value), 0, (value)) +                                  \
                              __builtin_choose_expr(__bw_is_float(value), -0.0, (__bw_int)0))

#define __bw_quote(text) #text
#define __bw_prefixed(prefix, name) __asm__(__bw_quote(prefix) name)
#define __bw_library(name) __bw_prefixed(__USER_LABEL_PREFIX__, name)
extern int __bw_dprintf(int, const char *, ...) __bw_library("dprintf");
extern char *__bw_getenv(const char *) __bw_library("getenv");
extern void *__bw_fopen(const char *, const char *) __bw_library("fopen");
extern int __bw_fileno(void *) __bw_library("fileno");
extern __bw_handler __bw_signal(int, __bw_handler) __bw_library("signal");
extern int __bw_sigrelse(int) __bw_library("sigrelse");

/* These are shared by all the files of a program. */
__attribute__((weak)) int __bw_log, __bw_check_failed, __bw_catches_faults;
__attribute__((weak)) __thread void **__bw_on_fault;

enum { __bw_not_run, __bw_held, __bw_broke, __bw_excused };
static unsigned char __bw_states[__bw_rows + 1];

static int __bw_output(void) {
    if (!__bw_log) {
        const char *path = __bw_getenv("BOUNDWISE_LOG");
        void *file = path ? __bw_fopen(path, "a") : 0;
        __bw_log = file ? __bw_fileno(file) : 2;
    }
    return __bw_log;
}

static void __bw_fail(unsigned row, const __bw_int *value) {
    const char *what = "violation";
    if (__bw_states[row] > __bw_held) return;
    __bw_states[row] = __bw_check_failed ? __bw_excused : __bw_broke;
    if (__bw_claims[row].is_open) {
        what = "failed check";
        __bw_check_failed = 1;
    } else if (__bw_check_failed) {
        what = "false after a failed check";
    }
    __bw_dprintf(__bw_output(), "%s:%u: %s: %s", __bw_file, __bw_claims[row].line, what, __bw_claims[row].text);
    if (value && *value >= -(__bw_int)~0ull && *value <= ~0ull) {
        unsigned long long magnitude = *value < 0 ? -*value : *value;
        __bw_dprintf(__bw_output(), " (the value is %s%llu)", *value < 0 ? "-" : "", magnitude);
    }
    __bw_dprintf(__bw_output(), "\n");
}

__attribute__((unused)) static _Bool __bw_test(unsigned row, _Bool holds) {
    if (!holds) __bw_fail(row, 0);
    else if (!__bw_states[row]) __bw_states[row] = __bw_held;
    return holds;
}

__attribute__((noinline)) static void __bw_fail_with(unsigned row, __bw_int value) { __bw_fail(row, &value); }

__attribute__((unused)) static void __bw_range(unsigned row, __bw_int value, __bw_int low, __bw_int high) {
    if (value < low || value > high) __bw_fail_with(row, value);
    else if (!__bw_states[row]) __bw_states[row] = __bw_held;
}

/* Only AddressSanitizer knows where an object ends. Without it, these tests never run. */
#ifdef __SANITIZE_ADDRESS__
extern void *__asan_region_is_poisoned(void *, __SIZE_TYPE__);
#define __bw_is_outside(address, bytes) (__asan_region_is_poisoned((void *)(address), bytes) != 0)
#define __bw_within(row, address, bytes) __bw_test(row, !__bw_is_outside(address, bytes))
#else
#define __bw_is_outside(address, bytes) 0
#define __bw_within(row, address, bytes) (void)0
#endif

#ifdef __linux__
enum { __bw_segmentation_fault = 11, __bw_bus_error = 7 };
#else
enum { __bw_segmentation_fault = 11, __bw_bus_error = 10 };
#endif
static __bw_handler __bw_old_handlers[2];

static void __bw_fault(int number) {
    if (__bw_on_fault) {
        __bw_sigrelse(number);
        __builtin_longjmp(__bw_on_fault, 1);
    }
    /* The fault is the program's own, and comes again on return. */
    __bw_signal(number, __bw_old_handlers[number == __bw_bus_error]);
}

/* A claim may speak of `p->length` where the program would not read it. */
__attribute__((unused, noinline, no_sanitize_address)) static _Bool __bw_readable(const volatile void *address,
                                                                                  __SIZE_TYPE__ bytes) {
    void *here[5];
    if (!address || __bw_is_outside(address, bytes)) return 0;
    if (!__bw_catches_faults) {
        __bw_catches_faults = 1;
        __bw_old_handlers[0] = __bw_signal(__bw_segmentation_fault, __bw_fault);
        __bw_old_handlers[1] = __bw_signal(__bw_bus_error, __bw_fault);
    }
    if (__builtin_setjmp(here)) {
        __bw_on_fault = 0;
        return 0;
    }
    *(void **volatile *)&__bw_on_fault = here;
    (void)((const volatile char *)address)[0];
    (void)((const volatile char *)address)[bytes ? bytes - 1 : 0];
    *(void **volatile *)&__bw_on_fault = 0;
    return 1;
}

/* The rows that claim the preconditions of the call in progress. */
static __thread unsigned __bw_first_claimed, __bw_claimed;

__attribute__((unused)) static void __bw_call(unsigned first, unsigned count) {
    __bw_first_claimed = first;
    __bw_claimed = count;
}

__attribute__((unused)) static void __bw_enter(_Bool is_met, const char *function) {
    if (!is_met && !__bw_claimed && !__bw_check_failed) {
        __bw_check_failed = 1;
        __bw_dprintf(__bw_output(), "%s: failed check: a precondition of %s\n", __bw_file, function);
    }
    while (__bw_claimed) __bw_test(__bw_first_claimed + --__bw_claimed, is_met);
}

__attribute__((unused)) static void __boundwise_assert(_Bool holds) {
    if (holds) return;
    __bw_dprintf(2, "%s: an assert failed\n", __bw_file);
    __builtin_abort();
}

__attribute__((destructor)) static void __bw_count(void) {
    unsigned counts[4] = {0}, planted = 0, row;
    for (row = 0; row != __bw_rows; row++) {
        planted += !__bw_claims[row].is_open;
        counts[__bw_states[row]] += !__bw_claims[row].is_open;
    }
    __bw_dprintf(__bw_output(), "%s: claims: %u planted, %u ran, %u broke, %u false after a failed check, %u with no test\n",
                 __bw_file, planted, planted - counts[__bw_not_run], counts[__bw_broke], counts[__bw_excused],
                 (unsigned)__bw_untested);
}
