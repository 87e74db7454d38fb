// Each initialiser is tried with static and with automatic storage.
#include <assert.h>
#include <stddef.h>

struct point { int x, y; };
struct line { struct point ends[2]; char name[4]; const char *note; };
struct mixed { int a : 3, : 5, b : 9; union { char c; int i; }; struct { int p, q; }; int last; };
union word { char bytes[4]; int whole; };

#define COUNT(array) (sizeof array / sizeof *array)
#define TRY(storage)                                                                                                   \
  {                                                                                                                    \
    storage int sparse[] = {1, [4] = 5, 6, [1] = 2}, ranged[][2] = {[1 ... 2] = {7, 8}, [2][0] = 9}, lone = {3};       \
    assert(COUNT(sparse) == 6 && sparse[1] == 2 && sparse[2] == 0 && sparse[5] == 6 && lone == 3);                     \
    assert(COUNT(ranged) == 3 && ranged[0][1] == 0 && ranged[1][0] == 7 && ranged[2][0] == 9 && ranged[2][1] == 8);    \
    storage struct line flat[] = {1, 2, 3, 4, "abcd", "note", 5}, named = {.ends[1].x = 1, 2, {'n'}};                  \
    assert(COUNT(flat) == 2 && flat[0].ends[1].y == 4 && flat[0].name[3] == 'd' && flat[0].note[3] == 'e');            \
    assert(flat[1].ends[0].x == 5 && !flat[1].note && named.ends[1].y == 2 && *named.name == 'n' && !named.name[1]);   \
    storage struct line again = {.ends = {{1, 2}, {3, 4}}, .name = "abc", .ends[0] = {9}, .name = "z", .ends[1].y = 5}; \
    assert(again.ends[0].y == 0 && again.ends[1].x == 3 && again.ends[1].y == 5 && again.name[2] == 0);                \
    storage struct mixed in_order = {-1, 300, 'c', 4, 5, 6}, by_name = {.q = 1, 2, .i = 3, 4};                         \
    assert(in_order.a == -1 && in_order.b == -212 && in_order.c == 'c' && in_order.q == 5 && in_order.last == 6);      \
    assert(by_name.q == 1 && by_name.last == 2 && by_name.i == 3 && by_name.p == 4 && by_name.b == 0);                 \
    storage union word switched = {.whole = -1, .bytes[1] = 1}, old = {whole : 7};                                     \
    assert(switched.bytes[0] == 0 && switched.bytes[1] == 1 && old.whole == 7);                                        \
    storage char text[] = "hi", braced[8] = {"hi"}, rows[][3] = {"ab", "c"};                                           \
    assert(sizeof text == 3 && braced[7] == 0 && braced[1] == 'i' && sizeof rows == 6 && rows[1][0] == 'c');           \
    storage wchar_t wide[] = L"é";                                                                                     \
    storage double real[2] = {1, 2.5f};                                                                                \
    storage struct point empty = {};                                                                                   \
    assert(COUNT(wide) == 2 && wide[0] == 0xe9 && real[0] + real[1] == 3.5 && empty.y == 0);                           \
  }

extern int table[];
int *middle = table + 2, *element = &table[1], table[] = {10, 11, 12}, tentative, tentative;
static struct point origin = {1, 2}, *literal = &(struct point){3, 4}, copied = (struct point){5, 6};
static int *member = &origin.y;
static const char *names[] = {"zero", "one" + 1};
static struct ring { struct ring *next; } ring = {&ring};

static int next(void) {
  static int count = 5, *own = &count;
  return ++*own;
}

int main(void) {
  TRY(static)
  TRY(auto)
  assert(*middle == 12 && *element == 11 && tentative == 0 && *member == 2 && literal->y == 4 && copied.x == 5);
  assert(*names[1] == 'n' && ring.next->next == &ring && next() == 6 && next() == 7);
  struct point both[] = {origin, 7, 8, *literal};
  assert(COUNT(both) == 3 && both[0].y == 2 && both[1].x == 7 && both[2].y == 4);
  for (int round = 0; round < 2; round++) {
    int *fresh = (int[2]){round};
    assert(fresh[0] == round && fresh[1]++ == 0);
  }
}
