/* More operations on strings (POSIX). */
#ifndef __BOUNDWISE_STRINGS_H
#define __BOUNDWISE_STRINGS_H

#define __need_size_t
#include <stddef.h>

int bcmp(const void *, const void *, size_t);
void bcopy(const void *, void *, size_t);
void bzero(void *, size_t);
int ffs(int);
int strcasecmp(const char *, const char *);
int strncasecmp(const char *, const char *, size_t);

#endif
