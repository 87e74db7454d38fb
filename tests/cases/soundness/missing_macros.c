// What a missing header defines may be a macro that loops, jumps or assigns.
#include <assert.h>
#include "sdk.h"
int step(void);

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
