// Products and quotients of two variables, each beside a twin that is off by one.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

void repeated_addition(int step, int count) {
  if (step < 0 || step > 100 || count < 0 || count > 1000) return;
  int sum = 0;
  for (int i = 0; i < count; i++) sum += step;
  assert(sum == step * count); // holds
  assert(sum != 97 * 991); // can-fail
}

void one_round_too_many(int step, int count, int key) {
  if (step < 0 || step > 100 || count < 0 || count > 1000) return;
  int sum = 0;
  for (int i = 0; i <= count; i++) sum += step;
  assert(sum == step * (count + 1)); // holds
  if (key * key == 1522756) assert(sum == step * count); // can-fail
}

void counting_down(int step, int count, int key) {
  if (step < -100 || step > 100 || count < 0 || count > 1000) return;
  int sum = 0;
  for (int left = count; left > 0; left--) sum += step;
  assert(sum == count * step); // holds
  if (key * key == 1522756) assert(sum >= count * step + 1); // can-fail
}

void the_sum_of_a_counter(int n, int key) {
  if (n < 0 || n > 1000) return;
  int sum = 0;
  for (int i = 1; i <= n; i++) sum += i;
  assert(sum == n * (n + 1) / 2); // holds
  if (key * key == 1522756) assert(sum == n * (n - 1) / 2); // can-fail
}

void an_image(int width, int height) {
  if (width <= 0 || height <= 0 || width > 4096 || height > 4096) return;
  uint8_t *pixels = malloc((size_t)width * height);
  if (!pixels) return;
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x++) {
      pixels[y * width + x] = 0; // out-of-bounds holds
      pixels[y * width + x + 1] = 0; // out-of-bounds can-fail
    }
}

void an_image_row_by_row(int width, int height) {
  if (width <= 0 || height <= 0 || width > 4096 || height > 4096) return;
  uint8_t *row = malloc((size_t)width * height);
  if (!row) return;
  for (int y = 0; y < height; y++, row += width) {
    for (int x = 0; x < width; x++) row[x] = 0; // out-of-bounds holds
    row[width] = 0; // out-of-bounds can-fail
  }
}

void a_percentage(int part, int whole, int key) {
  if (whole <= 0 || whole > 1000 || part < 0 || part > whole) return;
  assert(part * 100 / whole <= 100); // holds
  assert((part + whole) * 100 / whole >= 100); // holds
  if (key * key == 1522756) assert(part * 100 / whole < 100); // can-fail
  if (key * key == 1522756) assert((part + whole) * 100 / whole > 100); // can-fail
}

void a_mean(const uint8_t *samples, int count) {
  if (count <= 0 || count > 1000) return;
  int sum = 0;
  for (int i = 0; i < count; i++) sum += samples[i];
  assert(sum / count <= 255); // holds
  assert(sum / count < 255); // can-fail
}

void whole_blocks(int size, int block, int key) {
  if (block <= 0 || block > 1000 || size > 100000 || size < -100000) return;
  if (size >= 0) assert(size / block * block <= size); // holds
  if (size >= 0) assert((size + block - 1) / block * block >= size); // holds
  if (key * key == 1522756) assert(size / block * block <= size); // can-fail
  if (key * key == 1522756) assert(size / block * block > size - block + 1); // can-fail
}

void the_sign_of_a_product(short x, short y, int key) {
  if (x * y < 0) return;
  assert((x >= 0 && y >= 0) || (x <= 0 && y <= 0)); // holds
  if (key * key == 1522756) assert((x >= 0) == (y >= 0)); // can-fail
}
