// The functions that write strings are checked against the room at their destination.
#include <assert.h>
#include <stdio.h>
#include <string.h>

void a_literal_is_copied(int which) {
  char name[6];
  if (which) strcpy(name, "seven"); // out-of-bounds holds
  else strcpy(name, "eleven"); // out-of-bounds always-fails
}

void a_string_is_copied(const char *given) {
  char small[8], large[16];
  strcpy(small, given); // out-of-bounds quiet
  strcpy(large, small); // out-of-bounds holds
  strcpy(small, large); // out-of-bounds quiet
}

void a_length_is_not_followed(int number) {
  char text[8] = "";
  sprintf(text, "%d", number); // out-of-bounds quiet
  strcat(text, "!"); // out-of-bounds quiet
}

void a_size_is_given(int which, int number) {
  char line[32];
  snprintf(line, sizeof line, "%d", number); // out-of-bounds holds
  snprintf(NULL, 0, "%d", number); // null-dereference holds
  fgets(line, sizeof line, stdin); // out-of-bounds holds
  if (which) fgets(line, 64, stdin); // out-of-bounds warns
  else snprintf(line + 1, sizeof line, "%d", number); // out-of-bounds warns
}

struct entry { char name[8]; int age; };

void a_copy_stops_at_its_terminator(struct entry *entry) {
  entry->age = 7;
  strcpy(entry->name, "seven");
  assert(entry->age == 7); // holds
  strcpy((char *)entry, "seventeen");
  assert(entry->age == 7); // can-fail
}
