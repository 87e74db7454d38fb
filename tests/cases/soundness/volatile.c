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

static struct port {
  int speed;
  volatile int status;
} port;
void a_copy_of_a_structure_with_a_volatile_member(void) {
  port.speed = 9600;
  port.status = 0;
  struct port copy = port;
  assert(copy.speed == 9600); // holds
  assert(copy.status == 0);   // can-fail
}

void start_transfer(volatile uint8_t *to);
void a_volatile_local(void) {
  volatile uint8_t reply[2];
  start_transfer(reply);
  reply[0] = 0;
  while (!done) {}
  assert(first_byte((const uint8_t *)reply) == 0); // can-fail
}
