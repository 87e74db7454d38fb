/* Memory that lasts until the function returns. */
#ifndef __BOUNDWISE_ALLOCA_H
#define __BOUNDWISE_ALLOCA_H

#define alloca(size) __builtin_alloca(size)

#endif
