#include <setjmp.h>
#include <stdio.h>

struct buffer { int used, room; };

/* The loop's facts speak of `buffer->used`, which is not read if `count` is 0. */
int fill(struct buffer *buffer, int count) {
    int added = 0;
    while (added < count) buffer->used = ++added;
    for (int i = 0; i < count; i++)
        if (i < buffer->room && buffer->used == i) break;
    return added;
}

static int copy(to, from, count) char *to; const char *from; int count; {
    int rounds = (count + 1) / 2;
    switch (count % 2) {
    case 0: do { *to++ = *from++;
    case 1:      *to++ = *from++;
            } while (--rounds > 0);
    }
    return count;
}

static int depth(int level) {
    int total = 1;
    for (int i = 0; i < 3; i++)
        if (level > 0) total += depth(level - 1) & 63;
    return total;
}

static jmp_buf escape;

int main(void) {
    struct buffer buffer = {0, 4};
    char text[8] = "";
    int i = 0, j;
    printf("%d %d %d\n", fill(0, 0), fill((struct buffer *)8, 0), fill(&buffer, 3));
    printf("%d %d\n", copy(text, "hello", 5), depth(3));
    for (;;)
        if (++i < 3) continue;
        else if (i > 9) puts("never");
        else break;
    for (i = 0; i < 4; i++)
        for (j = 0; j < i; j++)
            if (j == 2) goto found;
found:
    do i--; while (i > 0);
    if (!setjmp(escape))
        while (1) longjmp(escape, 1);
    puts(text);
}
