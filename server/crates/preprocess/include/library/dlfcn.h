/* Loading libraries (POSIX). */
#ifndef __BOUNDWISE_DLFCN_H
#define __BOUNDWISE_DLFCN_H

#include <boundwise/system.h>

#define RTLD_LAZY 1
#define RTLD_NOW 2
#define RTLD_GLOBAL __BOUNDWISE_BY_SYSTEM(0x100, 8, 4, 4)
#define RTLD_LOCAL __BOUNDWISE_BY_SYSTEM(0, 4, 0, 0)

void *dlopen(const char *, int);
void *dlsym(void *, const char *);
int dlclose(void *);
char *dlerror(void);

#endif
