// What ISO C fixes of the classes of characters in every locale. The parentheses keep a library's macros away.
#include <assert.h>
#include <ctype.h>
#include <stdio.h>

void digits(unsigned char c) {
  if ((isdigit)(c)) {
    assert(c >= '0' && c <= '9'); // holds
    assert(c != '9');             // can-fail
  } else {
    assert(c != '5'); // holds
    assert(c < '0');  // can-fail
  }
}

void hexadecimal_digits(unsigned char c) {
  if (!(isxdigit)(c)) return;
  assert(c >= '0' && c <= 'f'); // holds
  assert(c != 'F');             // can-fail
}

void true_is_not_always_one(void) {
  assert((isdigit)('7') == 1); // can-fail
}

void a_locale_may_add_letters(void) {
  int c = getchar();
  if (!(isalpha)(c)) return;
  assert(c >= 0);   // holds
  assert(c <= 'z'); // can-fail
}

void a_change_of_case_gives_a_character(unsigned char c) {
  int lower = (tolower)(c);
  assert(lower >= 0 && lower <= 255); // holds
  assert(lower == c);                 // can-fail
  assert((toupper)(EOF) == EOF);      // holds
}
