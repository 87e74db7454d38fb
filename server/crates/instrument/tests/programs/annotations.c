#include <stdio.h>

struct counter { int value; };

/*@ requires 0 <= by <= 10 && 0 <= counter->value < 100;
    ensures counter->value == \old(counter->value) + by; */
static void raise(struct counter *counter, int by);

static void raise(struct counter *c, int step) {
    if (!step) return;
    c->value += step;
    step = 0;
}

//@ requires \valid(items + (0 .. count - 1)) && 0 < count < 100;
//@ ensures 0 <= \result <= count;
static unsigned char find(const int *items, int count) {
    int i = 0;
    //@ loop invariant 0 <= i <= count;
    while (i < count && items[i]) i++;
    return i;
}

int main(void) {
    struct counter counter = {5}, *none = 0;
    int items[3] = {4, 0, 2}, zero = 0;
    unsigned most = -1;
    raise(&counter, 3);
    //@ assert most + 1 > most && -most < 0;
    //@ assert none != \null ==> none->value > 0;
    if (counter.value > 0)
        //@ assert zero == 0 || 1 / zero > 0;
        printf("%d\n", find(items, 3));
    //@ assert counter.value == 8;
    else
        puts("never");
    //@ assert items[0] == 4;
}
