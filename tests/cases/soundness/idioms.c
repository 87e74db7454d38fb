// Everyday code of firmware, codecs and parsers. Caution elsewhere must not cost these proofs.
#include <assert.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
int receive(void);
void show(const char *text);

static char line[32];
static size_t used;
void a_line_editor(char c) {
  if (c == '\n') {
    line[used] = 0; // out-of-bounds holds
    show(line);
    used = 0;
  } else if (used < sizeof line - 1) {
    line[used++] = c; // out-of-bounds holds
  }
}

static enum { IDLE, RUNNING, STOPPED, STATES } state;
void a_state_machine(_Bool event) {
  static const uint8_t next[STATES][2] = {{IDLE, RUNNING}, {RUNNING, STOPPED}, {IDLE, IDLE}};
  static const char *const names[STATES] = {"idle", "running", "stopped"};
  state = next[state][event]; // out-of-bounds holds
  show(names[state]);         // out-of-bounds holds
}

void records_with_a_length(const uint8_t *at, const uint8_t *end) {
  while (end - at >= 2) {
    int length = at[1];
    if (end - at - 2 < length) return;
    at += 2 + length;
    assert(at <= end); // holds
  }
}

uint32_t a_number_of_variable_length(void) {
  uint32_t value = 0;
  for (int shift = 0; shift < 32; shift += 7) {
    int byte = receive();
    value |= (uint32_t)(byte & 127) << shift; // shift holds
    if (!(byte & 128)) break;
  }
  return value;
}

void a_terminator_after_reading(int descriptor, FILE *stream) {
  char text[64];
  ssize_t length = read(descriptor, text, sizeof text - 1);
  if (length > 0) text[length] = 0;                                    // out-of-bounds holds
  if (fgets(text, sizeof text, stream)) text[strcspn(text, "\n")] = 0; // out-of-bounds holds
}

void a_mean_of_samples(void) {
  int sum = 0;
  for (int i = 0; i < 1000; i++) sum += receive() & 4095; // overflow holds
  assert(sum / 1000 <= 4095);                             // holds
}

char *two_digits_for_each_byte(size_t count) {
  char *text = count <= 1000 ? malloc(2 * count + 1) : NULL;
  if (!text) return NULL;
  for (size_t i = 0; i < count; i++) text[2 * i] = text[2 * i + 1] = '0'; // out-of-bounds holds
  text[2 * count] = 0;                                                    // out-of-bounds holds
  return text;
}

void work_in_chunks(size_t left) {
  uint8_t chunk[64];
  while (left > 0) {
    size_t size = left < sizeof chunk ? left : sizeof chunk;
    memset(chunk, 0, size); // out-of-bounds holds
    assert(size <= left);   // holds
    left -= size;
  }
}

static uint8_t recent[8];
static unsigned position;
void a_position_that_starts_again(uint8_t byte) {
  recent[position++] = byte; // out-of-bounds holds
  if (position >= 8) position = 0;
}

static struct {
  uint8_t bytes[16], head;
} ring;
void clear_the_ring(void) { memset(&ring, 0, sizeof ring); }
void a_ring_that_is_cleared_as_a_whole(uint8_t byte) {
  ring.bytes[ring.head] = byte; // out-of-bounds holds
  ring.head = (ring.head + 1) & 15;
}

int the_digits_of_a_number(uint32_t value) {
  char digits[10];
  int count = 0;
  do {
    digits[count++] = '0' + value % 10; // out-of-bounds holds
    value /= 10;
  } while (value);
  return digits[0];
}

int a_table_that_ends_in_a_sentinel(int wanted) {
  static const int codes[] = {3, 5, 8, 0};
  for (int i = 0; codes[i]; i++) // out-of-bounds holds
    if (codes[i] == wanted) return i;
  return -1;
}
