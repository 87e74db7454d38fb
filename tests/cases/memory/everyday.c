// Common ways to write buffers and settings, each beside its faulty twin.
#include <assert.h>
#include <ctype.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

static uint8_t pixels[64 * 48];

void rows_and_columns(int width, int height) {
  if (width > 64 || height > 48) return;
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x++) {
      pixels[y * width + x] = 0; // out-of-bounds holds
      pixels[y * width + x + 1] = 0; // out-of-bounds can-fail
    }
}

void an_index_is_below_the_area(int width, int height, int x, int y) {
  if (x < 0 || x >= width || y < 0 || y >= height || width > 1000 || height > 1000) return;
  assert(y * width + x >= 0); // holds
  assert(y * width + x < width); // can-fail
}

void rounding_up(unsigned size) {
  if (size > 1000) return;
  unsigned rounded = (size + 7) & ~7u;
  assert(rounded >= size); // holds
  assert(rounded <= size + 7); // holds
  assert(rounded > size); // can-fail
}

void rounding_up_wraps(unsigned size) {
  assert(((size + 7) & ~7u) >= size); // can-fail
}

struct packet { uint8_t payload[32]; int kind; };

void a_guarded_copy_spares_the_next_member(const uint8_t *from, size_t length) {
  struct packet packet;
  packet.kind = 3;
  if (length > sizeof packet.payload) return;
  memcpy(packet.payload, from, length);
  assert(packet.kind == 3); // holds
}

void a_longer_copy_reaches_it(const uint8_t *from, size_t length) {
  struct packet packet;
  packet.kind = 3;
  if (length > sizeof packet.payload + 1) return;
  memcpy(&packet, from, length);
  assert(packet.kind == 3); // can-fail
}

void a_fill_from_the_middle(struct packet *packet, size_t start, size_t length) {
  packet->kind = 3;
  if (start > 32 || length > 32) return;
  memset((uint8_t *)packet + start, 0, length);
  if (start + length <= 32) assert(packet->kind == 3); // holds
  if (start + length <= 33) assert(packet->kind == 3); // can-fail
}

static int volume, balance;

static void set_volume(int level) { volume = level; }
static void set_balance(int level) { balance = level; }
void (*on_balance)(int) = set_balance;

void turn_to(int level) {
  if (level < 0 || level > 10) return;
  set_volume(level);
  set_balance(level);
}

void turn_up(void) {
  if (volume < 11) set_volume(volume + 1);
}

void a_setter_keeps_the_range(void) {
  assert(volume >= 0 && volume <= 11); // holds
  assert(volume <= 10); // can-fail
  assert(balance >= 0); // can-fail
}

int a_digit(unsigned char letter) {
  if (!isdigit(letter)) return -1;
  assert(letter - '0' <= 9); // holds
  assert(letter - '0' < 9); // can-fail
  return letter - '0';
}

void records_with_lengths(const uint8_t *data, size_t size) {
  size_t at = 0;
  while (at + 2 <= size) {
    size_t length = data[at + 1];
    if (length > 64 || length > size - at - 2) break;
    at += 2 + length;
    assert(at <= size); // holds
    assert(at < size); // can-fail
  }
  assert(at <= size); // holds
}
