// Pointers, arrays, records and bit-fields.
#include <assert.h>
#include <stddef.h>
#include <stdlib.h>

struct point { int x, y; };
struct shape {
  char tag;
  union { struct point corner; struct { short width, height; }; };
  int sides[3];
};
struct flags { unsigned low : 3; int delta : 4; _Bool on : 1; unsigned : 0; unsigned long long wide : 32; };
struct message { int length; char text[]; };

static void pointers(void) {
  int table[2][3] = {{1, 2, 3}, {4, 5, 6}}, *p = table[1], (*row)[3] = table;
  assert(*p == 4 && p[2] == 6 && 1 [p] == 5 && *(2 + p) == 6 && row[1][1] == 5 && **table == 1 && (*++row)[2] == 6);
  assert(&p[2] - p == 2 && p - &p[2] == -2 && row - table == 1 && (char *)(p + 1) - (char *)p == sizeof(int));
  assert(*p++ == 4 && *p == 5 && *--p == 4 && (p += 2)[-1] == 5 && *(p - 1u) == 5 && p > table[1] && p != NULL);
  assert(sizeof table == 6 * sizeof(int) && sizeof *table == 3 * sizeof(int) && sizeof(0, table) == sizeof(void *));
  void *raw = table;
  assert(*(int *)(raw + sizeof(int)) == 2 && *(1 ? p : NULL) == 6 && sizeof *(0 ? (void *)0 : p) == sizeof(int));
}

static struct point moved(struct point from, int by) {
  from.x += by;
  return from;
}

static void records(void) {
  struct point a = {1, 2}, b = a, *p = &b;
  p->y++;
  assert(a.y == 2 && b.y == 3 && moved(a, 5).x == 6 && a.x == 1 && (0 ? a : b).y == 3 && (a = b).y == 3);
  a = moved(moved(a, 1), 1);
  assert(a.x == 3);
  struct shape s = {'s'};
  s.width = 1, s.height = 2;
  assert(s.corner.x == 0x20001 && offsetof(struct shape, height) == 6 && offsetof(struct shape, sides[2]) == 20);
  assert((size_t) & ((struct shape *)0)->corner.y == 8);
  assert((struct shape *)((char *)&s.sides - offsetof(struct shape, sides)) == &s);
  struct message *m = malloc(sizeof *m + 4);
  m->text[3] = 'x';
  assert(sizeof *m == sizeof(int) && ((char *)(m + 1))[3] == 'x');
}

static void bit_fields(void) {
  struct flags f = {9, 9, 2, -1};
  assert(f.low == 1 && f.delta == -7 && f.on == 1 && f.wide == 0xffffffff && f.low - 2 < 0 && f.wide + 1 == 0);
  assert((f.low = 15) == 7 && f.low++ == 7 && f.low == 0 && --f.low == 7 && (f.delta -= 2) == 7 && f.on);
}

static int last(int rows, int columns, int grid[rows][columns]) { return grid[rows - 1][columns - 1] + sizeof *grid; }

static void variable_lengths(int n) {
  typedef int line[n + 1];
  line grid[n++];
  assert(sizeof grid == 6 * sizeof(int) && sizeof(line) == 3 * sizeof(int) && sizeof(char[n]) == 3);
  for (int i = 0; i < 6; i++) grid[i / 3][i % 3] = i;
  line *p = grid;
  assert(p[1][0] == 3 && (*(p + 1))[2] == 5 && last(2, 3, grid) == 5 + 3 * sizeof(int));
  char *spare = __builtin_alloca(n);
  assert((spare[2] = 1));
}

static int twice(int x) { return 2 * x; }
static int (*pick(void))(int) { return twice; }

typedef union { int *number; char *text; } __attribute__((transparent_union)) either;
static int first(either e) { return *e.number; }

int main(void) {
  pointers();
  records();
  bit_fields();
  variable_lengths(2);
  int (*table[])(int) = {twice, &twice}, seven = 7;
  assert(table[1](2) == 4 && (**table[0])(3) == 6 && pick()(4) == 8 && table[0] == pick() && first(&seven) == 7);
}
