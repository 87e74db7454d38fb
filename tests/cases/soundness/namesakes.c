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

static int cell;
void flush(void);
void write_may_keep_its_argument(void) {
  write(&cell, 1);
  cell = 0;
  flush();
  assert(cell == 0); // can-fail
}
