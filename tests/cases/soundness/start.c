// `main` starts from the initial values only if nothing runs before it.
#include <assert.h>

static int ready;
static void prepare(void) { ready = 1; }
static void (*const before_main)(void) __attribute__((used, section(".init_array"))) = prepare;
int main(void) {
  assert(ready == 0); // can-fail
}
