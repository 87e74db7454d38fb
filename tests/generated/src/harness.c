/* Runs instrumented programs on many inputs, and prints what each of their lines did.
 *
 * A run ends at its first undefined behaviour or failed assert, as a verdict covers nothing after that. So all that is
 * printed happened in an execution that boundwise must account for. The inputs are the same each time. */

#include <limits.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

enum { MOST_LINES = 1024, RUNS = 600, STEPS_IN_A_RUN = 6000, STEPS_IN_ALL = 200000, SAMPLE_SLOTS = 1 << 14 };

static struct {
  int passed, failed, faulted, most_rounds, rounds, failed_in_run;
} lines[MOST_LINES];
static unsigned char sampled[SAMPLE_SLOTS];
static sigjmp_buf run_ended;
static volatile int current_line;
static int run, steps, steps_in_all;
static unsigned long long random_state;
static unsigned zero_one_in;
static int *kept;

static unsigned random_below(unsigned limit) {
  random_state = random_state * 6364136223846793005u + 1442695040888963407u;
  return (unsigned)(random_state >> 33) % limit;
}

static int random_int(void) {
  static const int edges[] = {INT_MIN, INT_MIN + 1, -129, -128, 127, 128, 255, 256, 32767, 65535, INT_MAX - 1, INT_MAX};
  unsigned kind = random_below(16);
  if (kind == 0) return edges[random_below(sizeof edges / sizeof *edges)];
  if (kind < 4) return (int)random_below(140) - 20;
  if (kind < 10) return (int)random_below(24) - 3;
  return (int)random_below(7) - 2;
}

void keep(int *place) { kept = place; }

/* Uses the right of an unknown function to change what has escaped. */
int input(void) {
  if (kept && random_below(16) == 0) *kept = random_int();
  return random_below(zero_one_in) == 0 ? 0 : random_int() | (int)random_below(2);
}

static void at(int line) {
  current_line = line;
  if (++steps > STEPS_IN_A_RUN) siglongjmp(run_ended, 1);
}

static void fault(int signal_number) {
  (void)signal_number;
  lines[current_line].faulted = 1;
  siglongjmp(run_ended, 1);
}

static void need(int holds) {
  if (!holds) fault(0);
}

static void passed(int line) { lines[line].passed = 1; }

static void enter_loop(int line) { lines[line].rounds = 0; }

static void begin_round(int line) {
  at(line);
  if (++lines[line].rounds > lines[line].most_rounds) lines[line].most_rounds = lines[line].rounds;
}

/* A claim that does not end the run stands for two runs: one that chose it, which has ended if the claim failed, and
 * one that did not. */
static void claim(int line, int ends_run, int holds) {
  if (holds) {
    if (lines[line].failed_in_run != run) passed(line);
    return;
  }
  lines[line].failed = 1;
  lines[line].failed_in_run = run;
  if (ends_run) siglongjmp(run_ended, 1);
}

static void sample(int line, int count, const long long *values) {
  unsigned long long hash = (unsigned)line;
  for (int index = 0; index < count; index++) hash = (hash + (unsigned long long)values[index]) * 0x9e3779b97f4a7c15u + 1;
  unsigned char *slot = &sampled[(hash >> 40) % SAMPLE_SLOTS];
  if (*slot) return;
  *slot = 1;
  printf("state %d", line);
  for (int index = 0; index < count; index++) printf(" %lld", values[index]);
  putchar('\n');
}

static void explore(void (*entry)(int which, int n, int m, unsigned char c), void (*reset)(void), int line_count) {
  static const unsigned odds[] = {2, 2, 3, 3, 5, 8, 20, 150};
  struct sigaction on_trap = {.sa_handler = fault};
  sigaction(SIGILL, &on_trap, NULL);
  sigaction(SIGTRAP, &on_trap, NULL);
  sigaction(SIGFPE, &on_trap, NULL);
  memset(lines, 0, sizeof lines);
  memset(sampled, 0, sizeof sampled);
  for (run = 1, steps_in_all = 0; run <= RUNS && steps_in_all < STEPS_IN_ALL; run++, steps_in_all += steps) {
    random_state = (unsigned)run * 0x9e3779b97f4a7c15u;
    zero_one_in = odds[random_below(sizeof odds / sizeof *odds)];
    steps = 0;
    kept = NULL;
    int n = random_int(), m = random_int(), c = random_int();
    /* Static variables carry over to the next call, unless the process would have ended. */
    if (sigsetjmp(run_ended, 1) == 0) entry(0, n, m, (unsigned char)c);
    else reset();
  }
  for (int line = 0; line < line_count; line++)
    printf("line %d %d %d %d %d\n", line, lines[line].passed, lines[line].failed, lines[line].faulted,
           lines[line].most_rounds);
  puts("end");
}
