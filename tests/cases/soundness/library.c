// A model of a library function allows all that the real one does.
#include <assert.h>
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void a_count_in_a_format(void) {
  char text[8];
  int count = 0;
  snprintf(text, sizeof text, "abc%n", &count);
  assert(count == 0); // can-fail
}

void snprintf_returns_the_full_length(void) {
  char text[4];
  int length = snprintf(text, sizeof text, "%d", 123456);
  assert(length < 4); // can-fail
}

void the_end_of_a_number_points_into_the_text(void) {
  char text[4] = "12x", *end;
  strtol(text, &end, 10);
  *end = 0;
  assert(text[2] == 'x'); // can-fail
}

void errno_is_set(void) {
  errno = 0;
  strtol("99999999999999999999999", NULL, 10);
  assert(errno == 0); // can-fail
}

void errno_is_set_behind_a_pointer(int *code) {
  *code = 0;
  fopen("", "r");
  assert(*code == 0); // can-fail
}

void realloc_keeps_the_contents(void) {
  int *p = calloc(1, sizeof *p);
  if (!p) return;
  *p = 5;
  int *q = realloc(p, 2 * sizeof *p);
  if (q) assert(*q == 0); // can-fail
}

void a_copied_pointer_still_points(void) {
  int x = 1, *from = &x, *to;
  memcpy(&to, &from, sizeof to);
  *to = 2;
  assert(x == 1); // can-fail
}

void overlapping_bytes_move(void) {
  char bytes[4] = {1, 2, 3, 4};
  memmove(bytes + 1, bytes, 3);
  assert(bytes[2] == 2); // holds
  assert(bytes[3] == 1); // can-fail
}

void a_fill_of_unknown_length(size_t length) {
  char bytes[8] = {1, 1, 1, 1, 1, 1, 1, 1};
  if (length > 8) return;
  memset(bytes, 0, length);
  assert(bytes[4] == 0); // can-fail
}

void a_fill_repeats_its_byte(void) {
  int word;
  memset(&word, 1, sizeof word);
  assert(word == 0x01010101); // holds
}

void strtok_remembers_its_text(void) {
  char text[8] = "a b c";
  strtok(text, " ");
  text[3] = ' ';
  strtok(NULL, " ");
  assert(text[3] == ' '); // can-fail
}

void a_search_may_find_the_terminator(void) {
  char text[4] = "abc";
  char *end = strchr(text, 0);
  if (end) assert(end - text < 3); // can-fail
}

void strncpy_pads(void) {
  char text[4] = {1, 1, 1, 1};
  strncpy(text, "a", sizeof text);
  assert(text[3] == 1); // can-fail
}

void a_comparison_is_not_only_a_sign(const char *a, const char *b) {
  assert(strcmp(a, b) <= 1); // can-fail
}

void frexp_writes_the_exponent(void) {
  int exponent = 0;
  frexp(8.0, &exponent);
  assert(exponent == 0); // can-fail
}

void a_length_is_within_its_array(const char *from) {
  char text[8];
  strncpy(text, from, 7);
  text[7] = 0;
  assert(strlen(text) < 8); // holds
}
