// An object that is declared `volatile` may hold anything, however it is read.
#include <assert.h>
#include <stdint.h>
#include <string.h>

static volatile uint8_t received[4], done;

void on_interrupt(int number) {
  received[0] = number;
  done = 1;
}

void a_direct_read(void) {
  received[0] = 0;
  while (!done) {}
  assert(received[0] == 0); // can-fail
}
