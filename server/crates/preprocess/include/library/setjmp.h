/* Jumps out of functions (C17 7.13). */
#ifndef __BOUNDWISE_SETJMP_H
#define __BOUNDWISE_SETJMP_H

#include <boundwise/system.h>

typedef struct {
  long __registers[25];
} jmp_buf[1];

int setjmp(jmp_buf) __attribute__((__returns_twice__));
void longjmp(jmp_buf, int) __BOUNDWISE_NORETURN;
#define setjmp(environment) setjmp(environment)

#ifdef __BOUNDWISE_POSIX
typedef jmp_buf sigjmp_buf;
int _setjmp(jmp_buf) __attribute__((__returns_twice__));
int sigsetjmp(sigjmp_buf, int) __attribute__((__returns_twice__));
void _longjmp(jmp_buf, int) __BOUNDWISE_NORETURN;
void siglongjmp(sigjmp_buf, int) __BOUNDWISE_NORETURN;
#endif

#endif
