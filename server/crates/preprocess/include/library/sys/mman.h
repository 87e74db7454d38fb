/* Mapped memory (POSIX). */
#ifndef __BOUNDWISE_SYS_MMAN_H
#define __BOUNDWISE_SYS_MMAN_H

#include <sys/types.h>

#define PROT_NONE 0
#define PROT_READ 1
#define PROT_WRITE 2
#define PROT_EXEC 4
#define MAP_SHARED 1
#define MAP_PRIVATE 2
#define MAP_FIXED 0x10
#define MAP_ANONYMOUS __BOUNDWISE_BY_SYSTEM(0x20, 0x1000, 0x20, 0x20)
#define MS_SYNC __BOUNDWISE_BY_SYSTEM(4, 0x10, 4, 4)
#define MAP_ANON MAP_ANONYMOUS
#define MS_ASYNC 1
#define MAP_FAILED ((void *)-1)

void *mmap(void *, size_t, int, int, int, off_t);
int mprotect(void *, size_t, int);
int msync(void *, size_t, int);
int munmap(void *, size_t);

#endif
