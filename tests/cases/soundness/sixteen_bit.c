// flags --target avr
// A target whose `int` and pointers have 16 bits, and whose `double` has 32.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int two_bytes_overflow(uint8_t a, uint8_t b) {
  return a * b; // overflow can-fail
}

void a_high_byte_reaches_the_sign(uint8_t high) {
  uint32_t word = high << 8;
  assert(word <= 0xffff); // can-fail
}

void sixteen_bits_are_not_promoted(uint16_t a, uint16_t b) {
  uint32_t sum = a + b;
  assert(sum <= 0xffff); // holds
  assert(sum >= a);      // can-fail
}

unsigned a_shift_by_twenty(unsigned count) {
  return count <= 20 ? 1u << count : 0; // shift can-fail
}

void a_size_wraps(uint16_t count) {
  uint32_t *items = malloc(count * sizeof *items);
  if (items && count > 0) items[count - 1] = 0; // out-of-bounds can-fail
}

void a_hexadecimal_constant_is_unsigned(void) {
  assert(-1 < 32768);  // holds
  assert(-1 < 0x8000); // can-fail
}

void a_double_is_a_float(int32_t x) {
  if (x == 16777217) assert((int32_t)(double)x == x); // can-fail
}

void a_wide_counter_outruns_an_int(uint32_t limit) {
  for (unsigned i = 0; i < limit; i++) {} // iterations unbounded
}
