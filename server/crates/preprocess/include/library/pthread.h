/* Threads, mutexes and conditions (POSIX). */
#ifndef __BOUNDWISE_PTHREAD_H
#define __BOUNDWISE_PTHREAD_H

#include <sched.h>
#include <time.h>

typedef __BOUNDWISE_BY_SYSTEM(unsigned long, struct __boundwise_thread *, __UINTPTR_TYPE__, __UINT32_TYPE__) pthread_t;
typedef __BOUNDWISE_BY_SYSTEM(unsigned, unsigned long, unsigned, __UINT32_TYPE__) pthread_key_t;
typedef struct {
  long __state[7];
} pthread_attr_t;
typedef struct {
  long long __state[6];
} pthread_cond_t;
typedef struct {
  int __state[1];
} pthread_condattr_t;
typedef struct {
  long __state[5];
} pthread_mutex_t;
typedef struct {
  int __state[1];
} pthread_mutexattr_t;
typedef struct {
  int __state[1];
} pthread_once_t;
typedef struct {
  long __state[7];
} pthread_rwlock_t;
typedef struct {
  long __state[1];
} pthread_rwlockattr_t;

#define PTHREAD_COND_INITIALIZER {{0}}
#define PTHREAD_MUTEX_INITIALIZER {{0}}
#define PTHREAD_ONCE_INIT {{0}}
#define PTHREAD_RWLOCK_INITIALIZER {{0}}
#define PTHREAD_MUTEX_NORMAL 0
#define PTHREAD_MUTEX_RECURSIVE __BOUNDWISE_BY_SYSTEM(1, 2, 2, 1)
#define PTHREAD_MUTEX_ERRORCHECK __BOUNDWISE_BY_SYSTEM(2, 1, 1, 2)

int pthread_create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
int pthread_detach(pthread_t);
int pthread_equal(pthread_t, pthread_t);
void pthread_exit(void *) __BOUNDWISE_NORETURN;
int pthread_join(pthread_t, void **);
pthread_t pthread_self(void);
int pthread_once(pthread_once_t *, void (*)(void));
int pthread_key_create(pthread_key_t *, void (*)(void *));
int pthread_key_delete(pthread_key_t);
void *pthread_getspecific(pthread_key_t);
int pthread_setspecific(pthread_key_t, const void *);

int pthread_attr_init(pthread_attr_t *);
int pthread_attr_destroy(pthread_attr_t *);
int pthread_attr_setstacksize(pthread_attr_t *, size_t);

int pthread_mutexattr_init(pthread_mutexattr_t *);
int pthread_mutexattr_destroy(pthread_mutexattr_t *);
int pthread_mutexattr_settype(pthread_mutexattr_t *, int);

int pthread_mutex_init(pthread_mutex_t *, const pthread_mutexattr_t *);
int pthread_mutex_destroy(pthread_mutex_t *);
int pthread_mutex_lock(pthread_mutex_t *);
int pthread_mutex_trylock(pthread_mutex_t *);
int pthread_mutex_unlock(pthread_mutex_t *);

int pthread_rwlock_init(pthread_rwlock_t *, const pthread_rwlockattr_t *);
int pthread_rwlock_destroy(pthread_rwlock_t *);
int pthread_rwlock_rdlock(pthread_rwlock_t *);
int pthread_rwlock_wrlock(pthread_rwlock_t *);
int pthread_rwlock_unlock(pthread_rwlock_t *);

int pthread_cond_init(pthread_cond_t *, const pthread_condattr_t *);
int pthread_cond_destroy(pthread_cond_t *);
int pthread_cond_broadcast(pthread_cond_t *);
int pthread_cond_signal(pthread_cond_t *);
int pthread_cond_wait(pthread_cond_t *, pthread_mutex_t *);
int pthread_cond_timedwait(pthread_cond_t *, pthread_mutex_t *, const struct timespec *);

#endif
