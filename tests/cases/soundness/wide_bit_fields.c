// GCC computes in the width of a bit-field that is wider than `int`, and Clang in that of its declared type.
#include <assert.h>
#include <stdint.h>

struct counter {
  uint64_t wide : 40;
};

void a_sum_may_wrap(void) {
  struct counter full = {0xffffffffff};
  assert(full.wide + 1 != 0); // can-fail
}

void a_later_operation_may_wrap(void) {
  struct counter full = {0xffffffffff};
  assert((full.wide >> 39) << 39 << 1 != 0); // can-fail
}

void an_int_is_converted_to_the_width(void) {
  struct counter full = {0xffffffffff};
  assert(full.wide != -1); // can-fail
}

void the_compilers_agree_on_what_fits_and_on_a_wider_operand(void) {
  struct counter small = {5}, full = {0xffffffffff};
  assert(small.wide + 1 == 6);                  // holds
  assert(full.wide + UINT64_C(1) == 1ull << 40); // holds
}
