// Each assert of `start` and `only_called_with_3` holds only if a key of boundwise.toml took effect.
// Each check of the other functions can really fail, so no gain in precision takes it out of the baseline.
#include <assert.h>
#include <board.h>

int slots[SLOTS];

void only_called_with_3(int n) { assert(n == 3); }

void start(void) {
  int int_size = sizeof(int), board = BOARD + USE_DMA, slot_count = SLOTS, from_build = FROM_BUILD;
  char letter = (char)200;
  assert(int_size == 2);
  assert(board == 3);
  assert(slot_count == 8);
  assert(from_build == 5);
  assert(letter == 200);
  only_called_with_3(3);
}

void on_claim(int n) {
  assert(n != 1);
  n ^= 3;
  assert(n != 1);
  //@ assert n != 9;
}

//@ requires n > 0;
//@ ensures \result > 1;
static int positive(int n) { return n; }

int on_call(int n) { return positive(n); }

void on_loop(int n) {
  //@ loop invariant i < 5;
  for (int i = 0; i < n; i++) slots[0] = i;
}

unsigned on_divide(unsigned a, unsigned b) { return a / b; }
int on_index(unsigned i) { return i > SLOTS ? 0 : slots[i]; }
int on_add(int a, int b) { return a + b; }
unsigned on_shift(unsigned count) { return 1u << count; }

int on_pointer(int choice) {
  int *slot = choice ? slots : 0;
  return *slot;
}
