// What a callee's summary or a linear relation must not leave out.
#include <assert.h>

int *somewhere;
int shared;

// A variadic function is not inlined, so its caller sees only its summary.
static void write_somewhere(int count, ...) { *somewhere = 1; }

void a_callee_writes_through_an_unknown_pointer(int count) {
    shared = 0;
    write_somewhere(count, 1);
    assert(shared == 0); // can-fail
}

void a_shift_may_drop_a_one(unsigned x) {
    if (x != 0 && x != 3) return;
    unsigned half = x >> 1;
    assert(half + 2 > x); // can-fail
}
