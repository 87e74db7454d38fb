// C leaves the order of operands open. GCC evaluates arguments from the right, and Clang from the left.
#include <assert.h>
void take(int, int);

static int position;
static int advance(void) { return ++position; }

static int first_of(int first, int second) { return (void)second, first; }

void a_read_beside_a_call(void) {
  position = 0;
  int seen = first_of(position, advance());
  assert(seen == 0); // can-fail
}

void two_calls(void) {
  position = 0;
  int seen = first_of(advance(), advance());
  assert(seen == 1); // can-fail
}

void a_compound_assignment(void) {
  position = 0;
  position += advance();
  assert(position == 1); // can-fail
}

void an_index_beside_a_call(void) {
  int slots[2] = {0, 0};
  position = 0;
  slots[position] = advance();
  assert(slots[0] == 0); // can-fail
}

int *kept;
static int keep(int *p) { return kept = p, 0; }
int write_kept(void);

void an_escape_beside_a_call(void) {
  int x = 1;
  take(write_kept(), keep(&x));
  assert(x == 1); // can-fail
}

struct pair {
  int a, b;
};
static struct pair shared;
static int change(void) { return shared.a = 2; }
static int a_of(struct pair pair, int other) { return (void)other, pair.a; }

void a_copy_beside_a_call(void) {
  shared.a = 1;
  assert(a_of(shared, change()) == 1); // can-fail
}

void a_comma_orders(void) {
  position = 0;
  int seen = (advance(), position);
  assert(seen == 1); // holds
}

int poke_kept(void);
int *kept_plainly, *volatile kept_volatile;

static int both(int first, int second) { return 0; }

void a_later_operand_lets_it_escape_first(void) {
  int cells[2] = {0, 0};
  both(poke_kept(), (kept_plainly = cells, 0));
  assert(cells[0] == 0); // can-fail
}

static int keep_in_volatile(int *place) {
  kept_volatile = place;
  return 0;
}

void it_escapes_through_a_volatile_object(void) {
  int cells[20];
  for (int i = 0; i < 20; i++) cells[i] = i * i;
  both(poke_kept(), keep_in_volatile(cells));
  assert(cells[3] == 9); // can-fail
}
