// When a pointer that may be null, or a divisor that may be zero, is shown, and when it is not.
#include <assert.h>
#include <stdlib.h>
void note(const char *);
void fatal_error(const char *);

int goes_on_after_the_test(int *p) {
  if (!p) note("no value");
  return *p; // null-dereference warns
}

int the_handler_may_not_return(int *p) {
  if (!p) fatal_error("no value");
  return *p; // null-dereference quiet
}

int an_assert_allows_null(int *p, int count) {
  assert(!p || count > 0); // can-fail
  return *p; // null-dereference quiet
}

int used_under_other_tests(int *p, int first, int second) {
  if (!p) note("no value");
  if (first || second) return *p; // null-dereference quiet
  return 0;
}

int and_in_place_of_or(int *p, int *q) {
  if (!p && !q) return 0;
  return *q; // null-dereference warns
}

int tested_too_late(int *p) {
  int value = *p; // null-dereference warns
  return p ? value : 0;
}

int divided_before_the_test(int total, int count) {
  int mean = total / count; // division-by-zero warns
  return count == 0 ? 0 : mean;
}

int slots[4];
static int *find(int key) {
  for (int i = 0; i < 4; i++)
    if (slots[i] == key) return &slots[i];
  return NULL;
}

int uses_what_may_not_be_found(int key) {
  int *slot = find(key);
  return *slot; // null-dereference warns
}

int *tests_no_allocation(void) {
  int *p = malloc(sizeof *p);
  *p = 0; // null-dereference quiet
  return p;
}

int **forgets_one_allocation(void) {
  int **outer = malloc(sizeof *outer);
  if (!outer) return NULL;
  int *inner = malloc(sizeof *inner);
  *inner = 0; // null-dereference warns
  *outer = inner;
  return outer;
}

int a_check_written_as_an_expression(int *p, int count) {
  int value = *p; // null-dereference quiet
  (!p || count > 0) ? (void)0 : assert(0); // can-fail
  return value;
}
