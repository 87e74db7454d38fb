// An object that is declared `volatile` may hold anything, however it is read.
#include <assert.h>
#include <stdint.h>
#include <string.h>

static volatile uint8_t received[4], done;

void on_interrupt(int number) {
  received[0] = number;
  done = 1;
}

void a_copy_of_a_volatile_buffer(void) {
  uint8_t frame[4];
  received[0] = 0;
  while (!done) {}
  memcpy(frame, (const void *)received, sizeof frame);
  assert(frame[0] == 0); // can-fail
}

static int first_byte(const uint8_t *bytes) { return bytes[0]; }
void a_cast_that_drops_the_qualifier(void) {
  received[0] = 0;
  while (!done) {}
  assert(first_byte((const uint8_t *)received) == 0); // can-fail
}

void a_direct_read(void) {
  received[0] = 0;
  while (!done) {}
  assert(received[0] == 0); // can-fail
}
