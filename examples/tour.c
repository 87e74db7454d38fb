// A tour of boundwise. Open it in your editor and change things, or run
// `boundwise annotate tour.c` and `boundwise check tour.c`.
// The last two functions have a bug each, on purpose.

#include <assert.h>
#include <stdint.h>

// 1. Ranges. Hover on a variable to see every value it can have there.
int to_percent(uint16_t sample) {
  int level = sample >> 4;
  int percent = level * 100 / 4095;
  return percent;
}

// 2. Loop invariants. The hint on a loop's first line holds in every round.
// Here it shows that `mid` never leaves the table.
int table[100];

int find(int key) {
  int low = 0, high = 99;
  while (low <= high) {
    int mid = low + (high - low) / 2;
    assert(0 <= mid && mid < 100);
    if (table[mid] == key) return mid;
    if (table[mid] < key) low = mid + 1;
    else high = mid - 1;
  }
  return -1;
}

// 3. Relations. No range of `sent` or `left` proves this assert: their sum does.
// Change `left--` to `left -= 2` and watch the proof go.
void send_byte(int position);

void send_all(uint8_t size) {
  int sent = 0, left = size;
  while (left > 0) {
    send_byte(sent);
    sent++;
    left--;
  }
  assert(sent == size);
}

// 4. An assert that cannot be proved is red. The message gives an argument that
// breaks it, and the quick fix writes the missing precondition.
int count_up(int n) {
  int i = 0;
  while (i < n) i++;
  assert(i == n);
  return i;
}

// 5. Indexes, divisions, shifts and overflow are checked without any assert.
// This guard is off by one: make it `>= 12`.
int days_in(int month) {
  static const int days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (month < 0 || month > 12) return 0;
  return days[month];
}
