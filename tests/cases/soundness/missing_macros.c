// What a missing header defines may be a macro that loops, jumps or assigns.
#include <assert.h>
#include "sdk.h"
int step(void);

void a_macro_may_jump_to_a_label_that_it_names(void) {
  int opened = 0;
  GOTO_ON_ERROR(step(), done);
  opened = 1;
done:
  assert(opened == 1); // can-fail
}

void a_macro_may_jump_to_a_label_that_nothing_names(void) {
  TRY(step());
  return;
fail:
  assert(0); // can-fail
}

void a_macro_may_start_a_loop(void) {
  int i, runs = 0;
  FOR_EACH(i, 3) { runs++; }
  assert(runs <= 1); // can-fail
}

void a_macro_may_assign_to_a_member(void) {
  struct { int x; } point = {0};
  SET(point.x);
  assert(point.x == 0); // can-fail
}
