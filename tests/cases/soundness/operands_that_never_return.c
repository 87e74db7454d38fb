// A compiler may evaluate the later argument first, so it cannot rely on the earlier one having returned.
#include <stdlib.h>
void take(int, int);

static int nonzero(int value) {
  if (value == 0) exit(1);
  return value;
}
void an_argument_that_exits(int count) {
  take(nonzero(count), 100 / count); // division-by-zero can-fail
}

static int wait_for(int value) {
  while (value == 0) {}
  return value;
}
void an_argument_that_spins(int count) {
  take(wait_for(count), 100 / count); // division-by-zero can-fail
}

void a_statement_before_does_count(int count) {
  nonzero(count);
  take(0, 100 / count); // division-by-zero holds
}

void an_argument_that_aborts_in_place(int count) {
  take(count ? 1 : (abort(), 0), 100 / count); // division-by-zero can-fail
}

void within_the_last_argument_it_counts(int count) {
  take(rand(), count ? 100 / count : (exit(1), 100 / count)); // division-by-zero holds
}
