// A `requires` is assumed in its function, so each call in sight must be checked against it.
#include <assert.h>
#include <stddef.h>

//@ requires divisor != 0;
static int share(int divisor) {
  return 100 / divisor; // division-by-zero holds
}

int a_call_through_a_local(void) {
  int (*function)(int) = share;
  return function(0); // precondition can-fail
}

static int apply(int (*function)(int), int argument) {
  return function(argument); // precondition can-fail
}
int a_call_through_a_parameter(void) { return apply(share, 0); }

static int (*handler)(int);
void install(void) { handler = share; }
int a_call_through_a_global(void) {
  return handler(0); // precondition can-fail
}

//@ ensures \result == \old(n) + 1;
int successor(short n) { return n + 1; }
void a_result_that_replaces_its_argument(short n) {
  int m = n;
  m = successor(m);
  assert(m == n + 1); // holds
  assert(m == n);     // can-fail
}

//@ requires p == NULL || \valid(p);
int an_optional_pointer(int *p) {
  return *p; // null-dereference can-fail
}

//@ requires \valid(p + (0 .. n - 1));
int an_empty_range(int *p, int n) {
  return p[0]; // null-dereference can-fail
}

//@ requires *a == 1 && \valid(a) && \valid(b);
void valid_pointers_may_alias(int *a, int *b) {
  *b = 2;
  assert(*a == 1); // can-fail
}
