/* Small helpers from BSD. */
#ifndef __BOUNDWISE_SYS_PARAM_H
#define __BOUNDWISE_SYS_PARAM_H

#include <limits.h>
#include <sys/types.h>

#define NBBY 8
#ifdef PATH_MAX
#define MAXPATHLEN PATH_MAX
#endif
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define howmany(count, unit) (((count) + ((unit) - 1)) / (unit))
#define roundup(count, unit) (howmany(count, unit) * (unit))

#endif
