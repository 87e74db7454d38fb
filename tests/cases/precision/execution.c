// What depends on the contents of memory is proved by running the function abstractly.
#include <assert.h>
#include <stdint.h>
#include <string.h>

void unknown(void);
void keep(int *);

void a_loop_fills_a_table(unsigned which) {
  int squares[40];
  for (int i = 0; i < 40; i++) squares[i] = i * i;
  assert(squares[39] == 1521); // holds
  assert(squares[which % 40] <= 1521); // holds
  assert(squares[which % 40] < 1521); // can-fail
}

void a_table_indexes_another(unsigned which) {
  unsigned char order[32];
  int weights[32] = {0};
  for (int i = 0; i < 32; i++) order[i] = 31 - i;
  weights[order[which % 32]] = 1; // out-of-bounds holds
  weights[order[which % 32] + 1] = 1; // out-of-bounds can-fail
}

void a_union_is_read_by_its_bytes(void) {
  union { uint32_t word; uint8_t bytes[4]; } value;
  for (int i = 0; i < 4; i++) value.bytes[i] = i + 1;
  assert(value.word == 0x04030201); // holds
  value.bytes[2] = 0;
  assert(value.word == 0x04030201); // can-fail
}

struct stack { int items[20], count; };

static void push_many(struct stack *stack, int count) {
  for (int i = 0; i < count; i++)
    if (stack->count < 20) stack->items[stack->count++] = i;
}

void helpers_share_a_structure(void) {
  struct stack stack = {.count = 0};
  push_many(&stack, 7);
  push_many(&stack, 30);
  assert(stack.items[19] == 12); // holds
  assert(stack.items[6] == 0); // can-fail
}

void unknown_code_writes_what_escaped(void) {
  int kept[20], own[20];
  for (int i = 0; i < 20; i++) kept[i] = own[i] = i;
  keep(kept);
  for (int i = 0; i < 20; i++) kept[i] = i;
  unknown();
  assert(own[19] == 19); // holds
  assert(kept[19] == 19); // can-fail
}

static int levels[20];

void called_back(void) { levels[3] = -1; }

void unknown_code_calls_back(void) {
  for (int i = 0; i < 20; i++) levels[i] = i;
  assert(levels[3] == 3); // holds
  unknown();
  assert(levels[3] == 3); // can-fail
}

static int bump(int *cells) {
  for (int i = 0; i < 20; i++) cells[i]++;
  return 0;
}

static int pair(int first, int second) { return first + second; }

void operands_run_in_either_order(int which) {
  int cells[20];
  for (int i = 0; i < 20; i++) cells[i] = i;
  int sum = pair(cells[4], bump(cells));
  if (which) assert(sum == 4); // can-fail
  else assert(sum == 5); // can-fail
}

static int spin(void) {
  for (;;) {}
}

static int checked(const int *cells) {
  for (int i = 0; i < 20; i++) assert(cells[i] != 7); // can-fail
  return 0;
}

void an_operand_may_run_before_one_that_never_returns(void) {
  int cells[20];
  for (int i = 0; i < 20; i++) cells[i] = i;
  pair(spin(), checked(cells));
}

static int depth_of(int *marks, int level) {
  marks[level] = 1;
  return level < 19 ? depth_of(marks, level + 1) : level;
}

void recursion_is_not_followed(void) {
  int marks[20];
  for (int i = 0; i < 20; i++) marks[i] = 0;
  depth_of(marks, 0);
  assert(marks[19] == 0); // can-fail
}

void a_long_loop_is_widened(void) {
  int cells[20] = {0};
  for (long round = 0; round < 50000000; round++)
    if (round == 49999999) cells[round % 20] = 1;
  assert(cells[19] == 0); // can-fail
}

void a_volatile_cell_is_never_known(void) {
  volatile int cells[20];
  for (int i = 0; i < 20; i++) cells[i] = i;
  assert(cells[3] == 3); // can-fail
}

void an_argument_may_alias_a_global(int *anywhere) {
  extern int shared[20];
  for (int i = 0; i < 20; i++) shared[i] = i;
  *anywhere = -1;
  assert(shared[3] == 3); // can-fail
}
