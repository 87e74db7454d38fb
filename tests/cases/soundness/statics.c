// A `static` variable or function is followed only while nothing out of sight can reach it.
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
void start_transfer(uintptr_t address), wait_for_it(void);

static uint8_t received[4];
void an_address_given_as_a_number(void) {
  start_transfer((uintptr_t)received);
  received[0] = 0;
  wait_for_it();
  assert(received[0] == 0); // can-fail
}

static int level;
static int *const settings[] = {&level};
void set(unsigned which, int value) { *settings[which] = value; }
void an_address_in_a_table(void) {
  assert(level == 0); // can-fail
}

static char line[8] = "a,b";
void split(void) {
  char *comma = strchr(line, ',');
  if (comma) *comma = 0;
}
void a_write_through_a_search_result(void) {
  assert(line[1] == ','); // can-fail
}

static int scanned;
void scan(const char *text) { sscanf(text, "%d", &scanned); }
void a_write_by_the_library(void) {
  assert(scanned == 0); // can-fail
}

static int left, right;
void set_one(int which) { *(which ? &left : &right) = 9; }
void a_write_to_one_of_two(void) {
  assert(right == 0); // can-fail
}

static struct state {
  int mode, count;
} state;
void load(const struct state *saved) { state = *saved; }
void reset(void) { state.mode = 1; }
void a_write_of_the_whole(void) {
  assert(state.mode <= 1); // can-fail
}

static int comparisons;
static int compare(const void *a, const void *b) { return comparisons++, *(const int *)a - *(const int *)b; }
void sorting_calls_back(void) {
  int values[2] = {2, 1};
  comparisons = 0;
  qsort(values, 2, sizeof *values, compare);
  assert(comparisons == 0); // can-fail
}

static void release(int *handle) {
  assert(*handle == 1); // can-fail
}
void a_direct_call(void) {
  int handle = 1;
  release(&handle);
}
void a_call_by_an_attribute(void) { int handle __attribute__((cleanup(release))) = 2; }

static int depth;
static void leave(int *unused) { (void)unused, depth = 7; }
void a_cleanup_writes(void) {
  depth = 0;
  { int guard __attribute__((cleanup(leave))) = 0; }
  assert(depth == 0); // can-fail
}

static void handle(int code) {
  assert(code == 1); // can-fail
}
void (*const handlers[])(int) = {handle};
void a_call_beside_a_table(void) { handle(1); }

static volatile struct {
  int ready;
} status;
void a_copy_of_a_volatile(void) {
  __typeof__(((void)0, status)) copy = status;
  assert(copy.ready == 0); // can-fail
}

static const struct {
  int count;
  int items[];
} list = {2, {7, 8}};
void an_initialised_flexible_array(void) {
  int second = list.items[1];
  assert(second == 0); // can-fail
}

static int patched __attribute__((section(".data.patched")));
void a_variable_in_a_section_of_its_own(void) {
  assert(patched == 0); // can-fail
}

static int by_assembly;
void an_output_of_assembly(void) {
  by_assembly = 0;
  __asm__("movl $1, %0" : "=m"(by_assembly));
  assert(by_assembly == 0); // can-fail
}

static int counter;
void an_atomic_builtin(void) {
  counter = 0;
  __atomic_fetch_add(&counter, 1, __ATOMIC_RELAXED);
  assert(counter == 0); // can-fail
}

static unsigned head;
void step(void) { head = (head + 1) % 8; }
void an_invariant_of_all_writers(void) {
  assert(head < 8); // holds
  assert(head < 7); // can-fail
}
