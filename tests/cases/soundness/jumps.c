// Loops that are entered from the side, and calls that return twice.
#include <assert.h>
#include <setjmp.h>
int more(void);

int entered_only_in_the_middle(int n) {
  int runs = 0;
  goto middle;
  while (n > 0) { // iterations unbounded
    runs++;
  middle:
    n = more();
  }
  return runs;
}

void a_separator_is_skipped_at_first(void) {
  int i = 0, commas = 0;
  goto first;
  for (; i < 10; i++) { // iterations unbounded
    commas++;
  first:;
  }
  assert(commas <= 1); // can-fail
}

void unrolled_by_a_switch(int count) {
  int copied = 0, rounds = (count + 1) / 2;
  if (count < 1 || count > 8) return;
  switch (count % 2) {
  case 0:
    do { // iterations unbounded
      copied++;
    case 1:
      copied++;
    } while (--rounds > 0);
  }
  assert(copied != 7); // can-fail
}

void a_jump_past_the_guard(int skip) {
  int table[4] = {0}, i = 0;
  if (skip) {
    i = 4;
    goto store;
  }
  for (; i < 4; i++) {
  store:
    table[i] = 1; // out-of-bounds can-fail
  }
}

void a_jump_past_an_initialiser(void) {
  int pass = 0;
again:;
  int x = 1;
back:
  assert(x == 1); // can-fail
  x = 2;
  if (pass++ == 0) goto again;
  if (pass == 2) goto back;
}

void a_computed_goto(int which) {
  static void *const targets[] = {&&one, &&two};
  int x = 0;
  goto *targets[which & 1];
one:
  x = 1;
two:
  assert(x == 1); // can-fail
}

static jmp_buf recovery;
static int stage;
static void give_up(void) {
  stage = 2;
  longjmp(recovery, 1);
}

void a_global_after_longjmp(void) {
  stage = 1;
  if (setjmp(recovery)) {
    assert(stage == 1); // can-fail
    return;
  }
  give_up();
}

void a_field_after_sigsetjmp(int *progress) {
  sigjmp_buf here;
  *progress = 0;
  if (sigsetjmp(here, 0)) {
    assert(*progress == 0); // can-fail
    return;
  }
  *progress = 1;
  siglongjmp(here, 1);
}

void an_unchanged_local_survives_longjmp(void) {
  int limit = 8;
  if (setjmp(recovery)) {
    assert(limit == 8); // holds
    return;
  }
  give_up();
}

void longjmp_repeats_a_loop_body(void) {
  for (volatile int i = 0; i < 3; i++) // iterations unbounded
    if (!setjmp(recovery)) give_up();
}
