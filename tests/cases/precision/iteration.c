// Proofs that need a particular way to iterate, each beside a twin that is off by one.
#include <assert.h>

int choice(void);

void a_leak_lasts_a_seventh_of_the_time(void) {
  int time = 0, leaked = 0;
  while (choice()) {
    for (int clock = 0; clock < 10 && choice(); clock++) time++, leaked++;
    int clock = 0;
    while (clock < 60 || choice()) time++, clock++;
  }
  assert(7 * leaked <= time); // holds
  assert(8 * leaked <= time); // can-fail
}

void a_path_keeps_the_widened_value(void) {
  int position = 0;
  while (choice()) {
    if (choice()) continue;
    int next = 3 * position + 1;
    if (next < 1000) position = next;
  }
  assert(position < 1000); // holds
  assert(position < 364); // can-fail
}

void only_the_failing_runs_are_simple(int n) {
  int x = n, y = 0, steps = 0;
  while (choice()) {
    if (x > 0) x += 2, y += 3;
    else x -= 1, y -= 1;
    steps++;
  }
  if (y > 0) assert(n > 0); // holds
  if (y > 0) assert(n > 1); // can-fail
}

#define MAYBE(step) if (choice()) noise += step; else noise -= step;
#define MANY MAYBE(1) MAYBE(2) MAYBE(4) MAYBE(8) MAYBE(16) MAYBE(32) MAYBE(64) MAYBE(128)

void two_tests_agree_across_many_paths(int x) {
  int noise = 0, sign;
  if (x > 0) sign = 1;
  else sign = -1;
  MANY
  if (noise > 100) {
    assert(sign + noise != 0 && sign != 0); // holds
    assert(sign + noise > 100); // can-fail
  }
}
