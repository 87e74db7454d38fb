/* An old name for string.h. */
#ifndef __BOUNDWISE_MEMORY_H
#define __BOUNDWISE_MEMORY_H

#include <string.h>

#endif
