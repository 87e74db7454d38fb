// Unions, bit-fields, copies and arrays of structures.
#include <assert.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

union word {
  uint32_t whole;
  uint8_t bytes[4];
  float real;
  struct {
    unsigned low : 4, middle : 12;
    int high : 16;
  } bits;
};

void a_byte_of_a_union(unsigned which) {
  union word word = {.whole = 0};
  word.bytes[which & 3] = 1;
  assert(word.whole <= 1); // can-fail
}

void the_bits_of_a_float(void) {
  union word word = {.real = 1.0f};
  assert(word.whole == 1); // can-fail
}

void a_negative_zero_has_a_bit_set(void) {
  static const union word word = {.real = -0.0f};
  assert(word.whole == 0); // can-fail
}

void bit_fields_of_a_word(void) {
  union word word = {.whole = 0xffff1234};
  assert(word.bits.middle == 0x123); // holds
  assert(word.bits.high == -1);      // holds
  word.bits.low = 0;
  assert(word.whole == 0xffff1234); // can-fail
}

void a_bit_field_wraps(void) {
  struct {
    int small : 3;
    unsigned flag : 1;
  } s = {3, 1};
  s.small++;
  assert(s.small == -4);     // holds
  assert((s.flag = 2) == 0); // holds
  assert(s.flag - 1 > 0);    // can-fail
}

void a_wide_bit_field_wraps_under_gcc(void) {
  struct {
    uint64_t wide : 40;
  } s = {0xffffffffff};
  assert(s.wide + 1 != 0); // can-fail
}

struct point {
  int x, y;
};

static struct point swapped(struct point p) { return (struct point){p.y, p.x}; }
static void clear(struct point p) { p.x = 0; }

void structures_are_passed_by_value(void) {
  struct point p = {1, 2};
  clear(p);
  p = swapped(p);
  assert(p.x == 2 && p.y == 1); // holds
}

struct view {
  int *cell;
};
static void set_through(struct view view) { *view.cell = 2; }

void a_pointer_inside_a_copy(void) {
  int x = 1;
  struct view view = {&x}, copy = view;
  set_through(copy);
  assert(x == 1); // can-fail
}

void fields_of_elements(unsigned i, unsigned j) {
  struct point points[4] = {{0}};
  points[i % 4].x = 5;
  assert(points[j % 4].y == 0); // holds
  assert(points[j % 4].x == 0); // can-fail
}

void a_copy_of_an_element(unsigned i) {
  struct point points[2] = {{1, 1}, {1, 1}}, other = {1, 9};
  points[i & 1] = other;
  assert(points[1].y == 1); // can-fail
}

void an_element_from_the_last_round(void) {
  int history[40] = {0};
  for (int i = 1; i < 40; i++) {
    assert(history[i - 1] < 30); // can-fail
    history[i] = history[i - 1] + 1;
  }
}

struct node {
  int value;
  struct link {
    struct link *next;
  } link;
};
static void mark(struct link *link) { ((struct node *)((char *)link - offsetof(struct node, link)))->value = 1; }

void a_write_before_the_member(void) {
  struct node node = {0};
  mark(&node.link);
  assert(node.value == 0); // can-fail
}

static void set_all(int count, ...) {
  va_list list;
  va_start(list, count);
  while (count-- > 0) *va_arg(list, int *) = 7;
  va_end(list);
}

void a_pointer_among_variable_arguments(void) {
  int x = 0;
  set_all(1, &x);
  assert(x == 0); // can-fail
}

void a_misaligned_word_spans_two(size_t offset) {
  uint32_t words[2] = {0, 0}, ones = 0x01010101;
  memcpy((char *)words + offset % 4, &ones, 4);
  assert(words[0] == 0 || words[0] == ones); // can-fail
}

void rows_are_adjacent(void) {
  int grid[2][2] = {{0}};
  ((int *)grid)[2] = 1;
  assert(grid[1][0] == 0); // can-fail
}

void a_later_designator_wins(void) {
  struct point base = {1, 2};
  struct {
    struct point p;
  } s = {.p = base, .p.x = 5};
  assert(s.p.y == 2); // can-fail
}

static int original = 1;
extern int other_name __attribute__((alias("original")));
void a_write_under_another_name(void) {
  other_name = 2;
  assert(original == 1); // can-fail
}

static int bump(int *outer, int depth) {
  int own = 0;
  if (depth > 0) bump(&own, depth - 1);
  *outer += 1;
  assert(own == 0); // can-fail
  return own;
}
void recursion_writes_a_callers_local(void) {
  int x = 0;
  bump(&x, 1);
}
