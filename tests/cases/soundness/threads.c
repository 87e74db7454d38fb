// Data that another thread writes without a race: its writes come into view where the threads synchronise.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static int job, waiting;

static void *wait_for_main(void *unused) {
  pthread_mutex_lock(&lock);
  int last = job;
  waiting = 1;
  while (job == last) pthread_cond_wait(&changed, &lock);
  assert(job == 1); // can-fail
  pthread_mutex_unlock(&lock);
  return unused;
}
int main(void) {
  pthread_t worker;
  pthread_create(&worker, 0, wait_for_main, 0);
  for (int given = 0; !given;) {
    pthread_mutex_lock(&lock);
    if (waiting) given = job = 2;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&lock);
  }
  return pthread_join(worker, 0);
}

static int answer;
static atomic_int turn;

void *reply(void *unused) {
  while (turn != 1) {}
  answer = 42;
  turn = 2;
  return unused;
}

void waiting_on_an_atomic_variable(void) {
  answer = 0;
  turn = 1;
  while (turn != 2) {}
  assert(answer == 0); // can-fail
}

void waiting_with_atomic_load(void) {
  answer = 0;
  atomic_store(&turn, 1);
  while (atomic_load(&turn) != 2) {}
  assert(answer == 0); // can-fail
}

static _Thread_local int claimed;
static int offered;

void offer(void) { if (offered < 100) offered++; }
void claim(void) { if (claimed < offered) claimed++; }
void withdraw(void) { claimed = offered = 0; }

void another_thread_resets_only_its_own_copy(void) {
  assert(claimed <= offered); // can-fail
}

static _Atomic int published;
static int used, total;

void grant(void) { if (total < 100) total++; }
void use(void) { if (used < total) used++; }

void overdraw(void) {
  used++;
  published = 1;
  for (;;) {}
}

void an_atomic_store_publishes_what_came_before(void) {
  if (published) assert(used <= total); // can-fail
}
