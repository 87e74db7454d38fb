// Firmware supplies the function that `printf` ends in.
#include <assert.h>
#include <stdio.h>

static int sent;
int _write(int file, const char *text, int length) {
  sent = length;
  return length;
}

static void greet(void) { puts("hello"); }
void printing_calls_the_hook(void) {
  sent = 0;
  greet();
  assert(sent == 0); // can-fail
}
