// Literals, promotions, conversions and operators, folded and at run time.
#include <assert.h>
#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define IS(type, e) _Generic((e), type: 1, default: 0)

static void literals(void) {
  assert(010 == 8 && 0x1F == 31 && 0b101 == 5 && 255 == 0377);
  assert(IS(int, 2147483647) && IS(unsigned, 0x80000000) && IS(unsigned, 1u) && IS(long long, 1LL));
  assert(sizeof(2147483648) == 8 && -2147483648 < 0 && IS(unsigned long, 1lu) && IS(unsigned long long, 1uLL));
  assert('a' == 97 && '\n' == 10 && '\x41' == 65 && '\101' == 65 && '\0' == 0 && '\'' == 39 && 'ab' == 0x6162);
  assert('\xff' == (char)255 && L'é' == 0xe9 && u'€' == 0x20ac && U'\U0001F600' == 0x1f600);
  assert(sizeof "é" == 3 && sizeof u"😀" == 6 && sizeof(U"a" "b") == 12 && "a\0b"[2] == 'b' && "\x4" "1"[1] == '1');
  assert(L"wide"[3] == 'e' && __func__[0] == 'l' && sizeof __func__ == 9);
}

static void conversions(void) {
  unsigned char byte = 200;
  signed char small = -3;
  unsigned short half = 65535;
  int minus_one = -1;
  assert(byte + byte == 400 && ~byte == -201 && -byte == -200 && (byte << 1) == 400 && small >> 1 == -2);
  assert(minus_one > 1u && minus_one < 1LL && minus_one + 0u == UINT_MAX && minus_one + 0ull == ULLONG_MAX);
  assert((signed char)byte == -56 && (unsigned char)small == 253 && half + 1 == 65536);
  assert(IS(int, half * half) && IS(long long, 1u + 1LL) && IS(unsigned long long, 1ull + 1L) && IS(int, byte << 1L));
  assert(IS(int, 1 ? byte : small) && IS(unsigned, 1 ? 1 : 2u) && IS(int, !1.0) && IS(int, 1L < 2L) && IS(int, +byte));
  assert(!IS(signed char, (char)0) && !IS(unsigned char, (char)0) && IS(size_t, sizeof 0));
  bool flag = 256;
  assert(flag == 1 && (bool)0.5 && (bool)&flag && (flag += 2) == 1);
  flag = false;
  flag--;
  assert(flag == 1);
}

static void updates(void) {
  unsigned char byte = 255;
  assert(byte++ == 255 && byte == 0 && --byte == 255);
  assert((byte += 2) == 1 && (byte -= 2) == 255 && (byte /= -1) == 1 && (byte <<= 8) == 0);
  int x = 7, y;
  assert((x %= 4) == 3 && (x |= 8) == 11 && (x ^= 1) == 10 && (x &= 6) == 2 && (x >>= 1) == 1 && (x *= 2.5) == 2);
  y = x = -7;
  assert(y / 2 == -3 && y % 2 == -1 && (x = 1, x + 1) == 2 && (x ?: 5) == 1 && (x - 1 ?: 5) == 5);
  assert((x++ ?: 9) == 1 && x == 2);
  assert((0 && x++) == 0 && (1 || x++) == 1 && x == 2 && (x && y) + (x || y) + !x + !!y == 3);
}

enum colour { RED, GREEN = 5, BLUE, LAST = BLUE * 2 };
enum sign { MINUS = -1 };
enum wide { HIGH = 0x80000000 };
enum __attribute__((packed)) tiny { ONLY = 200 };

static void enums(void) {
  enum colour c = -1;
  enum sign s = -1;
  assert(BLUE == 6 && LAST == 12 && c > 0 && s < 0 && HIGH > 0 && RED - 1 < 0 && sizeof(enum tiny) == 1);
}

static void builtins(void) {
  unsigned bits = 0x50;
  assert(__builtin_clz(bits) == 25 && __builtin_ctz(bits) == 4 && __builtin_popcount(bits) == 2);
  assert(__builtin_clzll(bits) == 57 && __builtin_parity(bits + 1) == 1 && __builtin_ffs(bits) == 5);
  assert(__builtin_clz(1) == 31 && __builtin_ffs(bits - bits) == 0 && __builtin_expect(bits, 0) == 0x50);
  int sum;
  unsigned char product;
  assert(__builtin_add_overflow(INT_MAX, 1, &sum) && sum == INT_MIN && !__builtin_sadd_overflow(1, 2, &sum));
  assert(__builtin_mul_overflow(16, 17, &product) && product == 16 && __builtin_usub_overflow(1, 2, &bits));
  assert(__builtin_types_compatible_p(const int, int) && !__builtin_types_compatible_p(long, long long));
  assert(__builtin_choose_expr(sizeof(int) > 1, 3, 4.5) == 3 && __builtin_constant_p(2 * 3));
}

static void floats(void) {
  float third = 1.0f / 3;
  double big = 16777217;
  assert(third != 1.0 / 3 && (float)big == 16777216 && 0.1f != 0.1 && 0x1.8p1 == 3 && 1e2 == 100 && .5 == 5e-1);
  assert((int)-2.9 == -2 && (int)(third * 9) == 3 && -third < 0 && IS(float, third * 2) && IS(double, third * 2.));
  double zero = 0, nan = zero / zero;
  assert(nan != nan && !(nan < 0) && !(nan >= 0) && nan && __builtin_isnan(nan) && 1 / -zero == -__builtin_inf());
}

int main(void) {
  literals();
  conversions();
  updates();
  enums();
  builtins();
  floats();
#ifdef __SIZEOF_INT128__
  unsigned __int128 wide = (unsigned __int128)UINT64_MAX * UINT64_MAX;
  assert((uint64_t)(wide >> 64) == UINT64_MAX - 1 && (__int128)-1 < 0 && ~(unsigned __int128)0 > wide);
#endif
}
