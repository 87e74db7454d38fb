#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#pragma pack(1)
struct packed { char tag; int value; };
#pragma pack()
struct node { struct node *next; unsigned low : 3; int signed_bits : 4; unsigned char bytes[4]; _Bool flag; };

static int calls;
static int next(void) { return ++calls & 3; }
static struct node made(int low) { return (struct node){.low = low, .bytes = {1, 2, 3, 4}}; }

static int sum(int count, ...) {
    va_list rest;
    int total = 0;
    va_start(rest, count);
    while (count--) total += va_arg(rest, int) & 255;
    va_end(rest);
    return total;
}

int main(void) {
    struct node last = {0}, first = {&last, 7, -8}, *nodes[2] = {&first, &last}, **at = nodes;
    int table[4] = {5, 6, 7, 8}, *literal = (int[]){next(), 2} + 1, length = next() + 1, varying[length];
    register unsigned char narrow = 255;
    __auto_type inferred = first.bytes[0];
    volatile int port = 3;

    first.low++, --first.signed_bits, narrow++, (*at)->next->flag++;
    nodes[1]->low = first.low - 1 < 0;
    printf("%d %d %d %d %zu %zu\n", first.low, first.signed_bits, narrow, last.low, sizeof inferred, sizeof(struct packed));
    table[next()] += 2;
    table[next()]++;
    port += 2;
    varying[length - 1] = 2[table] + *literal + made(3).bytes[1] + *table;
    memcpy(last.bytes, "abc", sizeof last.bytes);
    assert(last.bytes[1] == 'b');
    printf("%d %d %d %d %s\n", varying[length - 1], table[3], port, calls, (char *)last.bytes);

    double half = (calls & 3) / 2.0;
    long whole = half * 3, negated = -(calls & 7), wide = (1ull << 63) >> (calls & 63);
    narrow += 2.5;
    printf("%ld %ld %ld %d %d %d\n", whole, negated, wide, narrow, (int)-half, ({ int two = calls % 3; two ?: 9; }));
    printf("%d %d\n", sum(3, 1, 2, 300), __builtin_add_overflow(whole, 1, &whole));
}
