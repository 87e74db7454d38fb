// A pointer keeps its object through conversions, loops and calls.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

void pointers_that_swap(unsigned rounds) {
  int a = 1, b = 1, *front = &a, *back = &b;
  while (rounds--) {
    int *held = front;
    front = back;
    back = held;
  }
  *front = 2;
  assert(b == 1); // can-fail
}

void a_pointer_with_a_tag_bit(void) {
  int x = 1;
  uintptr_t tagged = (uintptr_t)&x | 1;
  *(int *)(tagged & ~(uintptr_t)1) = 2;
  assert(x == 1); // can-fail
}

void a_pointer_read_as_a_number(void) {
  int x = 1;
  union {
    int *pointer;
    uintptr_t number;
  } both = {&x};
  *(int *)both.number = 2;
  assert(x == 1); // can-fail
}

void each_round_allocates_another_block(void) {
  int *previous = NULL;
  for (int i = 0; i < 2; i++) {
    int *block = malloc(sizeof *block);
    if (!block) return;
    *block = i;
    if (previous) assert(*previous == i); // can-fail
    previous = block;
  }
}

void each_block_has_its_own_size(void) {
  char *previous = NULL;
  for (int size = 100; size <= 200; size += 100) {
    char *block = malloc(size);
    if (!block) return;
    block[size - 1] = 0;                  // out-of-bounds holds
    if (previous) previous[size - 1] = 0; // out-of-bounds can-fail
    previous = block;
  }
}

void an_array_keeps_the_length_it_was_made_with(int length) {
  if (length < 1 || length > 9) return;
  int items[length];
  length++;
  items[length - 1] = 0; // out-of-bounds can-fail
}

static int element(const int *items, int index) {
  return items[index]; // out-of-bounds can-fail
}

int each_caller_has_its_own_array(void) {
  int many[8] = {0}, few[2] = {0};
  int last = element(many, 7);
  return last | element(few, 2);
}

static int before(const int *item) {
  return item[-1]; // out-of-bounds can-fail
}

int nothing_lies_before_an_array(void) {
  int items[8] = {0};
  return before(items);
}

static int *slot(void) {
  static int value;
  return &value;
}

void a_returned_pointer_is_the_same_each_time(void) {
  int *first = slot();
  *first = 1;
  *slot() = 2;
  assert(*first == 1); // can-fail
}

static void fill(char *block, size_t size) {
  assert(size <= PTRDIFF_MAX); // can-fail
  if (block && size > 0) block[size - 1] = 0;
}
void a_block_that_is_too_large_is_null(size_t size) { fill(malloc(size), size); }

static void set_first(char *block) {
  *block = 1; // null-dereference can-fail
}
void a_block_that_is_always_too_large(void) { set_first(malloc(SIZE_MAX)); }

struct linked { char text[16]; int count; char rest[44]; int link; };
#define OWNER(at) ((struct linked *)((char *)(at) - 64))

// The steps through `hop` use up the rounds of following memory, so `owner` is found to be derived only afterwards.
void a_fill_from_a_late_root(int *link, unsigned length, int way) {
  if (length > 20) return;
  void *first = OWNER(link), *second = &first, *third = &second, *fourth = &third, **hop = &fourth;
  hop = way & 2 ? *hop : (char *)*hop + 0;
  hop = way & 4 ? *hop : (char *)*hop + 0;
  hop = way & 8 ? *hop : (char *)*hop + 0;
  struct linked *owner = way & 1 ? *hop : OWNER(link - 17);
  owner->count = 1;
  __builtin_memset(owner, 0, length);
  assert(owner->count == 1); // can-fail
}
