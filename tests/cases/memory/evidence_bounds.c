// When an index, a length or a count that cannot be proved is shown, and when it is not.
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
void report(void);
int next(void);

int table[8];
struct packet { unsigned char length; char data[16]; };

void lax_guard_on_a_field(struct packet *p) {
  if (p->length > 16) return;
  p->data[p->length] = 0; // out-of-bounds warns
}

int lax_guard_beside_an_unrelated_one(unsigned i) {
  if (i > 8 || i == 3) return 0;
  return table[i]; // out-of-bounds warns
}

int lax_guard_whose_arm_comes_back(unsigned i) {
  if (i > 8) report();
  return table[i]; // out-of-bounds warns
}

int right_guard_whose_arm_comes_back(unsigned i) {
  if (i >= 8) report();
  return table[i]; // out-of-bounds quiet
}

int a_test_with_another_purpose(unsigned i) {
  if (i > 100) report();
  return table[i]; // out-of-bounds quiet
}

int a_guard_against_something_unknown(unsigned i, unsigned count) {
  return i < 100 && i < count ? table[i] : 0; // out-of-bounds quiet
}

int guarded_from_above_alone(int i) {
  return i < 8 ? table[i] : 0; // out-of-bounds warns
}

void a_signed_length(struct packet *p, int length) {
  char copy[16];
  if (length <= 16) memcpy(copy, p->data, length); // out-of-bounds warns
}

void a_length_that_wraps(const char *from, size_t length) {
  char copy[16];
  if (length < 2 || length > 20) return;
  memcpy(copy, from, length - 4); // out-of-bounds warns
}

void two_guards_that_add_up(const char *from, size_t offset, size_t length) {
  char copy[16];
  if (offset > 8 || length > 16) return;
  memcpy(copy + offset, from, length); // out-of-bounds warns
}

int a_mask_wider_than_the_table(unsigned i) {
  return table[i & 15]; // out-of-bounds warns
}

int a_remainder_one_too_large(unsigned i) {
  return table[i % 9]; // out-of-bounds warns
}

unsigned a_mask_wider_than_the_type(unsigned x, unsigned by) {
  return x << (by & 63); // shift warns
}

void a_constant_on_one_path(const char *from, int is_long) {
  char copy[16];
  memcpy(copy, from, is_long ? 20 : 10); // out-of-bounds warns
}

void a_pointer_that_reaches_the_end(void) {
  int words[8];
  for (int *at = words; at <= words + 8; at++) *at = next(); // out-of-bounds warns
}

void a_bound_at_the_bottom(void) {
  int i = 0;
  do table[i] = next(); // out-of-bounds warns
  while (next() && ++i <= 8);
}

void an_end_one_too_far(void) {
  for (int i = 0; i != 9 && next(); i++) table[i] = 0; // out-of-bounds warns
}

void no_room_for_the_terminator(int file) {
  char text[32];
  long count = read(file, text, sizeof text);
  if (count >= 0) text[count] = 0; // out-of-bounds warns
}

char *allocated_one_short(const char *text) {
  size_t length = strlen(text);
  char *copy = malloc(length);
  if (copy) copy[length] = 0; // out-of-bounds warns
  return copy;
}

/*@ requires count > 0 && \valid(to + (0 .. count-1)); */
void past_what_the_contract_gives(int *to, int count) {
  for (int i = 0; i <= count; i++) to[i] = 0; // out-of-bounds warns
}

void a_loop_with_no_bound(void) {
  char line[80];
  int length = 0, c;
  while ((c = next()) != '\n') line[length++] = c; // out-of-bounds warns
}

void a_loop_over_what_was_measured(const char *text) {
  char line[80];
  if (strlen(text) >= sizeof line) return;
  for (int length = 0; *text; text++) line[length++] = *text; // out-of-bounds quiet
}

void a_loop_up_to_an_argument(int count) {
  for (int i = 0; i < count; i++) table[i] = 0; // out-of-bounds quiet
}

int a_search_for_a_sentinel(void) {
  int i = 0;
  while (table[i]) i++; // out-of-bounds quiet
  return i;
}

void clear(char *to, int count) {
  for (int i = 0; i < count; i++) to[i] = 0; // out-of-bounds quiet
}

void passes_too_small_a_buffer(void) {
  char small[4];
  clear(small, 5); // out-of-bounds warns
}

int entry(int i) {
  return table[i]; // out-of-bounds quiet
}

int passes_a_bad_constant(void) {
  return entry(8); // out-of-bounds warns
}

int names[9];
int a_field_of_a_packed_word(const struct packet *p) {
  return names[p->length & 15]; // out-of-bounds quiet
}

int a_ring_whose_mask_is_too_wide(const struct packet *p) {
  return p->length > 2 ? table[p->length & 15] : 0; // out-of-bounds warns
}

void the_bound_of_another_array(struct packet *p) {
  for (int i = 0; i < 200; i++) p->data[i] = 0; // out-of-bounds warns
}
