/* Scheduling (POSIX). */
#ifndef __BOUNDWISE_SCHED_H
#define __BOUNDWISE_SCHED_H

int sched_yield(void);

#endif
