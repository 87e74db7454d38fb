/* Repeatable data for the drivers. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REQUIRE(condition)                                                                                             \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition), exit(1)))

enum { SAMPLE_KINDS = 6 };

static unsigned long long random_state = 1;

static unsigned below(unsigned limit) {
    random_state = random_state * 6364136223846793005ull + 1442695040888963407ull;
    return (unsigned)(random_state >> 33) % limit;
}

static size_t smaller(size_t first, size_t second) { return first < second ? first : second; }

/* Noise, one byte, words, runs, skewed bytes, or copies from far back. */
static unsigned char *sample(int kind, size_t size) {
    static const char *const words[] = {"range ", "of ", "the ", "index ", "never ", "exceeds ", "length\n", "0x7f, "};
    unsigned char *data = malloc(size + 1);
    size_t at = 0;
    while (at < size) {
        const char *word = words[below(8)];
        size_t run = smaller(1 + below(kind == 3 ? 700 : 40), size - at);
        if (kind == 2) memcpy(data + at, word, run = smaller(strlen(word), size - at));
        else if (kind == 1 || kind == 3) memset(data + at, kind == 1 ? 'a' : below(256), run);
        else if (kind == 5 && at > 100 && below(4)) memmove(data + at, data + below(at - 50), run);
        else data[at] = kind == 4 ? __builtin_ctz(1 + below(1 << 24)) * 7 + !below(900) : below(256), run = 1;
        at += run;
    }
    return data;
}

/* A copy with a few bytes changed, and sometimes cut short. Half of the changes fall among the headers. */
static unsigned char *damaged(const void *data, size_t *size) {
    unsigned char *copy;
    if (!below(4)) *size = 1 + below(*size);
    copy = memcpy(malloc(*size), data, *size);
    for (int count = 1 + below(3); count > 0; count--) {
        size_t at = below(below(2) ? *size : smaller(*size, 48));
        copy[at] = below(2) ? copy[at] ^ 1 << below(8) : below(3) ? below(256) : 255;
    }
    return copy;
}
