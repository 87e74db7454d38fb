// A project's own function may have the name of one that ISO C does not reserve. No model applies to it.
#include <assert.h>

struct port {
  int open, sent;
};
int parity(unsigned word);
long random(long low, long high);
void close(struct port *port);
int send(struct port *port, const char *text, int length);
void prefetch(int *slot);
void write(int *cell, int value);
int errors;
void log(const char *text);

void parity_may_return_anything(unsigned word) {
  assert(parity(word) <= 1); // can-fail
}

void random_may_be_negative(void) {
  assert(random(-5, 5) >= 0); // can-fail
}

void close_may_write_its_argument(void) {
  struct port port = {1, 0};
  close(&port);
  assert(port.open == 1); // can-fail
}

void send_may_write_its_argument(void) {
  struct port port = {1, 0};
  send(&port, "hi", 2);
  assert(port.sent == 0); // can-fail
}

void prefetch_may_write_its_argument(void) {
  int slot = 0;
  prefetch(&slot);
  assert(slot == 0); // can-fail
}

void log_may_write_a_global(void) {
  errors = 0;
  log("failed");
  assert(errors == 0); // can-fail
}

static int cell;
void flush(void);
void write_may_keep_its_argument(void) {
  write(&cell, 1);
  cell = 0;
  flush();
  assert(cell == 0); // can-fail
}
