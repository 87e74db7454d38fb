// What a call that is too large to follow leaves behind, and what holds of a file's own variables.
#include <assert.h>
#include <stdint.h>
#include <string.h>
int unknown(void);

#define FOUR(work) work work work work
#define LONG_WORK FOUR(FOUR(FOUR(unknown();)) FOUR(unknown();) FOUR(unknown();))

int look_up(int key, int *slot) {
  LONG_WORK
  for (int i = 0; i < 16; i++)
    if (unknown() == key) { *slot = i; return 0; }
  return -1;
}
void success_means_a_valid_slot(int key) {
  int slot = -1;
  if (look_up(key, &slot) == 0) assert(slot >= 0 && slot < 16); // holds
  assert(slot >= 0); // can-fail
}

int level;
void settle(int most) {
  LONG_WORK
  int wanted = unknown();
  level = wanted < most ? wanted : most;
}
void a_global_is_related_to_an_argument(int most) {
  settle(most);
  assert(level <= most); // holds
  assert(level < most); // can-fail
}

static uint8_t queue[16];
static unsigned tail;
void a_value_that_is_overwritten_at_once_does_not_last(uint8_t byte) {
  queue[tail] = byte; // out-of-bounds holds
  if (++tail == 16) tail = 0;
}

static unsigned turn;
static void watch(void) { assert(turn < 4); } // can-fail
void a_value_that_a_callee_sees_does_last(void) {
  turn++;
  watch();
  if (turn == 4) turn = 0;
}

static struct { int count, sum; } totals;
void reset(void) { memset(&totals, 0, sizeof totals); }
void clearing_keeps_an_invariant(void) {
  assert(totals.count >= 0 && totals.count <= 9); // holds
  if (totals.count < 9) totals.count++;
  assert(totals.count < 9); // can-fail
}

static int small(void) { return 1; }
static int large(void) { return 100; }
void a_table_of_functions_has_their_results(unsigned which) {
  static int (*const table[2])(void) = {small, large};
  assert(table[which & 1]() <= 100); // holds
  assert(table[which & 1]() == 1); // can-fail
}

int first, second, third;
static int *current = &first;
void switch_over(void) { current = &second; }
void a_private_pointer_has_few_targets(void) {
  first = second = third = 0;
  *current = 1;
  assert(third == 0); // holds
  assert(second == 0); // can-fail
}
