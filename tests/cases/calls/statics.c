// What holds of a file's private globals between its functions, also where helpers get them by address.
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

int next_byte(void);
void emit(int), keep(void *);

struct ring { uint8_t bytes[64]; unsigned head, tail, count; };
static struct ring received, sent;

static void put(struct ring *ring, uint8_t byte) {
  if (ring->count == 64) return;
  ring->bytes[ring->head] = byte; // out-of-bounds holds
  if (++ring->head == 64) ring->head = 0;
  ring->count++;
}

static int take(struct ring *ring) {
  if (!ring->count) return -1;
  int byte = ring->bytes[ring->tail]; // out-of-bounds holds
  ring->tail = (ring->tail + 1) % 64;
  ring->count--;
  return byte;
}

static void forward(struct ring *from, struct ring *to) {
  int byte = take(from);
  if (byte >= 0) put(to, byte);
}

void on_interrupt(void) { put(&received, next_byte()); }

void rings_are_passed_by_address(void) {
  forward(&received, &sent);
  emit(take(&sent));
  assert(received.count <= 64 && sent.head < 64); // holds
  assert(sent.count < 64); // can-fail
}

static int counter, given_away, other;

static void bump_twice(int *first) {
  counter = 1;
  *first = 2;
  assert(counter == 1); // can-fail
}

void a_parameter_is_another_name(void) { bump_twice(&counter); }

static void hand_on(int *place) { keep(place); }

void a_helper_lets_it_escape(void) {
  hand_on(&given_away);
  given_away = 0;
  emit(0);
  assert(given_away == 0); // can-fail
}

static void set_through(int *place) { *place = 9; }

void one_caller_passes_something_else(int *anywhere) {
  *anywhere = 0;
  set_through(&other);
  set_through(anywhere);
  assert(*anywhere == 0); // can-fail
}

void the_helper_wrote_it(void) {
  assert(other == 0); // can-fail
}

static char short_text[8], long_text[16];

static void blank(char *text, int length) {
  for (int i = 0; i < length; i++) {
    text[i] = ' '; // out-of-bounds holds
    text[i + 1] = 0; // out-of-bounds can-fail
  }
}

void each_has_its_own_length(void) {
  blank(short_text, sizeof short_text);
  blank(long_text, sizeof long_text);
}

static char line[80];
static unsigned cursor, length;

void insert(char letter) {
  if (length == sizeof line) return;
  memmove(line + cursor + 1, line + cursor, length - cursor); // out-of-bounds holds
  line[cursor++] = letter;
  length++;
}

void move_left(void) { if (cursor) cursor--; }
void move_right(void) { if (cursor < length) cursor++; }

void the_cursor_is_within_the_line(void) {
  assert(cursor <= length); // holds
  emit(0);
  assert(cursor <= length); // holds
  assert(cursor < length || !length); // can-fail
}

static uint8_t frame[32];
static enum { IDLE, LENGTH, BODY, SUM } state;
static int expected, position;

void feed(uint8_t byte) {
  switch (state) {
  case IDLE:
    if (byte == 0x7e) state = LENGTH;
    break;
  case LENGTH:
    if (byte == 0 || byte > 32) break;
    expected = byte, position = 0, state = BODY;
    break;
  case BODY:
    frame[position++] = byte; // out-of-bounds holds
    if (position == expected) state = SUM;
    break;
  case SUM:
    assert(position == expected && position >= 1); // holds
    assert(position > 1); // can-fail
    state = IDLE;
  }
}

static int opened, closed;

void open_and_close(void) {
  if (opened > 100) return;
  closed++;
  emit(0);
  opened++;
}

void a_callback_sees_the_gap(void) {
  assert(closed <= opened); // can-fail
}

static int low, high;

static void look(void) {
  assert(low <= high); // can-fail
}

void a_helper_sees_the_gap(void) {
  if (high > 100 || low > high) return;
  low++;
  look();
  high++;
}

static int reserved, filled;

void fill_one(void) { if (filled < reserved) filled++; }
void reserve_one(void) { if (reserved < 100) reserved++; }
void wipe(void) { memset(&reserved, 0, sizeof reserved); }

void a_fill_breaks_the_tie(void) {
  assert(filled <= reserved); // can-fail
}

static int front[4], back[4], spare[2];

static void flip(int *from, int *to) {
  assert(from != to); // holds
  to[3] = from[3]; // out-of-bounds holds
}

void buffers_change_roles(int way) {
  if (way) flip(front, back);
  else flip(back, front);
  if (way > 0 && way < 0) flip(spare, front);
}
