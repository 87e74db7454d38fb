#include <assert.h>
#include <stddef.h>
#include <stdint.h>
int unknown(void);
void show(const char *text);

void a_midpoint_lies_between_its_ends(size_t count) {
  size_t low = 0, high = count;
  while (low < high) { // hint low ≤ high
    size_t middle = low + (high - low) / 2;
    assert(middle < count); // holds
    assert(middle > low); // can-fail
    if (unknown()) low = middle + 1; else high = middle;
  }
}

void a_table_ends_at_its_sentinel(void) {
  static const char *const names[] = {"get", "set", NULL};
  for (int i = 0; names[i]; i++) show(names[i]); // out-of-bounds holds
}

void ten_digits_are_enough(uint32_t value) {
  char digits[10];
  int count = 0;
  do digits[count++] = '0' + value % 10; while (value /= 10); // out-of-bounds holds
  assert(count < 10); // can-fail
}

void a_flag_that_is_drawn_once(void) {
  int total = 2, rounds = 0, is_fast = unknown();
  while (unknown()) {
    if (is_fast) total += 4; else { total += 2; rounds++; }
  }
  if (rounds != 0) assert(total == 2 * rounds + 2); // holds
}

void each_small_step_is_a_case(int step) {
  if (step < 1 || step > 8) return;
  int at = 0;
  while (at < 1000 * step) at += step;
  assert(at == 1000 * step); // holds
}
