// Statements, scopes, and what a name means where.
#include <assert.h>

static int classify(long long value) {
  int steps = 0;
  switch (value) {
  default: steps += 100;
  case -1: steps++; break;
  case 1 ... 3: steps += 2;
  case 1LL << 40: { steps += 4; }
  }
  return steps;
}

static int unrolled(int count) {
  int done = 0, rounds = (count + 2) / 3;
  switch (count % 3)
  case 0:
    do {
      done++;
    case 2: done++;
    case 1: done++;
    } while (--rounds > 0);
  return done;
}

static void loops(void) {
  int sum = 0, i = 9;
  for (int i = 0; i < 9; i++) {
    if (i == 1) continue;
    switch (i) {
    case 2: continue;
    case 3: break;
    }
    if (i == 5) break;
    sum += i;
  }
  assert(sum == 7 && i == 9);
  do {
    if (sum++ < 9) continue;
    break;
  } while (1);
  do continue; while (0);
  assert(sum == 10);
again:
  if (--i) goto again;
  if (i) if (sum) i = 1; else i = 2;
  assert(i == 0);
}

static int trail;
static void leave(int *digit) { trail = trail * 10 + *digit; }
#define GUARD(name, digit) int name __attribute__((cleanup(leave))) = digit

static int cleanups(void) {
  GUARD(outer, 1);
  for (GUARD(head, 2);;) {
    GUARD(first, 3);
    GUARD(second, 4);
    break;
  }
  {
    GUARD(inner, 5);
    goto out;
  }
out:
  return trail;
}

typedef int number;
typedef struct node node;
struct node { node *node; number number; };
static number hides(number number) { return number * 2; }
static int call(int(number), number);
static int call(int function(number), number argument) { return function(argument); }

static void names(void) {
  number a = 2, b = 3;
  a * b;
  number * pointer = &a;
  assert((number)-1 * 2 == -2 && (a)-1 * 2 == 0 && sizeof(number) * 2 == 8 && *pointer == 2);
  {
    number number = sizeof(number) + 1, c = (number)-1;
    typedef char a;
    assert(c == 4 && sizeof(a) == 1);
  }
  for (char number = 0; number < 1; number++) assert(sizeof(number) == 1);
  enum { node = 7 };
  struct node item = {.number = node};
  assert(item.number == 7 && sizeof(number) == sizeof(int) && call(hides, 4) == 8);
  {
    struct node;
    struct holder { struct node *inner; } holder;
    struct node { char only; };
    assert(sizeof *holder.inner == 1);
  }
  goto number;
number:;
}

static old(small, real, plain) unsigned char small; float real; { return small + real + plain; }

#define LARGER(a, b) ({ __auto_type left = (a); __typeof__(b) right = (b); left > right ? left : right; })
#define FIND(n) ({ __label__ found; int i = 0; for (;; i++) if (i * i >= n) goto found; found:; i; })

int main(void) {
  assert(classify(-1) == 1 && classify(2) == 6 && classify(1LL << 40) == 4 && classify(0) == 101);
  assert(unrolled(3) == 3 && unrolled(7) == 7 && unrolled(8) == 8);
  loops();
  assert(cleanups() == 4325 && trail == 43251);
  names();
  assert(old(257, 1.5f, 2) == 4 && LARGER(LARGER(1, 5), 3) == 5 && FIND(10) + FIND(4) == 6);
  extern int defined_below;
  assert(defined_below == 3);
}

int defined_below = 3;
