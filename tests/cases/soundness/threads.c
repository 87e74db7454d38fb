// Data that another thread writes without a race: its writes come into view where the threads synchronise.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int job, waiting;

static int answer;
static atomic_int turn;

void *reply(void *unused) {
  while (turn != 1) {}
  answer = 42;
  turn = 2;
  return unused;
}

void waiting_with_atomic_load(void) {
  answer = 0;
  atomic_store(&turn, 1);
  while (atomic_load(&turn) != 2) {}
  assert(answer == 0); // can-fail
}
