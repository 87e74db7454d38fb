// A function that wraps an allocator gives a new object at each call, also when it is too large to inline.
#include <assert.h>
#include <stdlib.h>

void report(int), remember(void *), unknown(void);

#define FOUR(step) step step step step
#define AT_LENGTH FOUR(FOUR(FOUR(report(1); report(2);)))

static void *must_allocate(size_t count, size_t size) {
  void *block = malloc(count * size);
  if (!block) {
    AT_LENGTH
    abort();
  }
  return block;
}

void two_blocks_are_apart(void) {
  int *first = must_allocate(4, sizeof(int)), *second = must_allocate(4, sizeof(int));
  *first = 1; // null-dereference holds
  *second = 2;
  unknown();
  assert(*first == 1); // holds
  first[3] = 0; // out-of-bounds holds
  second[4] = 0; // out-of-bounds can-fail
}

static void *try_allocate(size_t size) {
  AT_LENGTH
  return malloc(size);
}

void a_block_may_be_missing(void) {
  int *block = try_allocate(sizeof(int));
  *block = 1; // null-dereference can-fail
}

static void *allocate_remembered(size_t size) {
  void *block = malloc(size);
  AT_LENGTH
  remember(block);
  return block;
}

void a_remembered_block_is_shared(void) {
  int *block = allocate_remembered(sizeof(int));
  if (!block) return;
  *block = 1;
  unknown();
  assert(*block == 1); // can-fail
}

static void *allocate_once(size_t size) {
  static void *cached;
  AT_LENGTH
  if (!cached) cached = malloc(size);
  return cached;
}

void a_cached_block_comes_twice(void) {
  int *first = allocate_once(sizeof(int)), *second = allocate_once(sizeof(int));
  if (!first || !second) return;
  *first = 1;
  *second = 2;
  assert(*first == 1); // can-fail
}

static int **allocate_holding(int *held) {
  int **block = malloc(sizeof *block);
  AT_LENGTH
  if (block) *block = held;
  return block;
}

void a_block_holds_what_it_was_given(void) {
  int value, **block = allocate_holding(&value);
  if (!block) return;
  value = 1;
  **block = 2;
  assert(value == 1); // can-fail
}

static char *allocate_narrowly(size_t size) {
  AT_LENGTH
  return malloc((unsigned char)size);
}

void a_size_is_cut_short(void) {
  char *block = allocate_narrowly(260);
  if (block) block[100] = 0; // out-of-bounds can-fail
}

static char *allocate_with_header(size_t size) {
  char *block = malloc(size);
  AT_LENGTH
  return block ? block + 8 : block;
}

void a_header_takes_room(void) {
  char *block = allocate_with_header(16);
  if (block) block[12] = 0; // out-of-bounds can-fail
}
