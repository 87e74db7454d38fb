// The edges of wide integers and of floats.
#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
typedef unsigned __int128 uint128;

void a_wide_product_wraps(uint64_t a, uint64_t b) {
  if (a > 1 && b > 1) assert(a * b > 1); // can-fail
}

void the_top_half_of_128_bits(uint128 x) {
  assert(x >> 127 == 0); // can-fail
}

void the_largest_product(uint64_t a, uint64_t b) {
  uint128 product = (uint128)a * b;
  assert((uint64_t)(product >> 64) <= INT64_MAX); // can-fail
}

void a_sum_of_128_bits_wraps(uint128 x) {
  assert(x + 1 > x); // can-fail
}

void a_difference_of_128_bits_wraps(uint128 x) {
  if (x == 0) assert((x - 1) % 10 == 9); // can-fail
}

void a_complement_of_128_bits(uint64_t x) {
  assert((~(uint128)x >> 100) < 1 << 27); // can-fail
}

void a_signed_sum_of_128_bits(__int128 x) {
  (void)(x = x + 1); // overflow can-fail
}

long long the_least_by_minus_one(long long a, long long b) {
  return b ? a % b : 0; // overflow can-fail
}

void a_remainder_keeps_its_sign(int x) {
  assert(x % 8 >= 0); // can-fail
}

int narrow_operands_become_signed(uint16_t a, uint16_t b) {
  return a * b; // overflow can-fail
}

void a_shift_into_the_sign(uint8_t byte) {
  uint64_t wide = byte << 24;
  assert(wide <= UINT32_MAX); // can-fail
}

void nan_fails_both_tests(double x) {
  if (x < 0 || x > 1) return;
  assert(x >= 0 && x <= 1); // can-fail
}

void nan_differs_from_itself(float x) {
  assert(x == x); // can-fail
}

void zero_has_a_sign(double x) {
  if (x == 0) assert(1 / x > 0); // can-fail
}

void a_product_underflows(float x) {
  if (x > 0) assert(x * x > 0); // can-fail
}

void infinity_times_zero(double x) {
  if (x >= 1) assert(x * 0 == 0); // can-fail
}

int a_limit_rounds_up(float x) {
  return x >= 0 && x <= INT_MAX ? (int)x : 0; // overflow can-fail
}

void an_integer_rounds(int x) {
  if (x == 16777217) assert((int)(float)x == x); // can-fail
}

void a_long_double_is_finer(long double x) {
  if (x < 1) assert((double)x < 1); // can-fail
}

void a_sum_drifts(void) {
  float sum = 0;
  for (int i = 0; i < 10; i++) sum += 0.1f;
  assert(sum <= 1); // can-fail
}

void a_bounded_float_converts(float x) {
  if (x >= 0 && x <= 1) assert((int)(x * 255) <= 255); // holds
}

enum colour { RED, GREEN };
void an_enumeration_holds_other_values(enum colour colour) {
  assert(colour <= GREEN); // can-fail
}

void a_counter_wraps_before_its_limit(int limit) {
  for (uint8_t i = 0; i < limit; i++) {} // iterations unbounded
}

void a_stride_steps_over_its_limit(void) {
  for (uint8_t i = 0; i < 255; i += 2) {} // iterations unbounded
}

void a_negative_number_never_shifts_to_zero(int x) {
  while (x != 0) x >>= 1; // iterations unbounded
}

void a_mask_shifts_out(unsigned limit) {
  for (unsigned bit = 1; bit <= limit; bit <<= 1) {} // iterations unbounded
}

void a_limit_that_wraps(unsigned start) {
  for (unsigned i = start; i <= start + 3; i++) {} // iterations unbounded
}

void a_round_that_is_taken_back(const volatile int *retry) {
  for (int i = 0; i < 4; i++) // iterations unbounded
    if (*retry) i--;
}
