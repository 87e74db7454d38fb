/* Signals (C17 7.14, and POSIX). */
#ifndef __BOUNDWISE_SIGNAL_H
#define __BOUNDWISE_SIGNAL_H

#include <boundwise/system.h>

typedef __SIG_ATOMIC_TYPE__ sig_atomic_t;

#define SIG_DFL ((void (*)(int))0)
#define SIG_IGN ((void (*)(int))1)
#define SIG_ERR ((void (*)(int))-1)
#define SIGINT 2
#define SIGILL 4
#define SIGFPE 8
#define SIGSEGV 11
#define SIGTERM 15
#define SIGABRT __BOUNDWISE_BY_SYSTEM(6, 6, 22, 6)

void (*signal(int, void (*)(int)))(int);
int raise(int);

#if defined __BOUNDWISE_POSIX && !defined _WIN32
#include <sys/types.h>

#define SIGHUP 1
#define SIGQUIT 3
#define SIGTRAP 5
#define SIGKILL 9
#define SIGPIPE 13
#define SIGALRM 14
#define SIGBUS __BOUNDWISE_BY_SYSTEM(7, 10, , 10)
#define SIGUSR1 __BOUNDWISE_BY_SYSTEM(10, 30, , 30)
#define SIGUSR2 __BOUNDWISE_BY_SYSTEM(12, 31, , 31)
#define SIGCHLD __BOUNDWISE_BY_SYSTEM(17, 20, , 20)
#define SIGCONT __BOUNDWISE_BY_SYSTEM(18, 19, , 19)
#define SIGSTOP __BOUNDWISE_BY_SYSTEM(19, 17, , 17)
#define SIGTSTP __BOUNDWISE_BY_SYSTEM(20, 18, , 18)
#define SIG_BLOCK __BOUNDWISE_BY_SYSTEM(0, 1, , 1)
#define SIG_UNBLOCK __BOUNDWISE_BY_SYSTEM(1, 2, , 2)
#define SIG_SETMASK __BOUNDWISE_BY_SYSTEM(2, 3, , 0)
#ifdef __linux__
#define SA_SIGINFO 4
#define SA_RESTART 0x10000000
typedef struct {
  unsigned long __bits[128 / sizeof(long)];
} sigset_t;
#else
#define SA_SIGINFO 0x40
#define SA_RESTART 2
typedef __UINT32_TYPE__ sigset_t;
#endif

typedef struct {
  int si_signo, si_errno, si_code;
  pid_t si_pid;
  uid_t si_uid;
  int si_status;
  void *si_addr;
} siginfo_t;

struct sigaction {
  __extension__ union {
    void (*sa_handler)(int);
    void (*sa_sigaction)(int, siginfo_t *, void *);
  };
  sigset_t sa_mask;
  int sa_flags;
};

int kill(pid_t, int);
int sigaction(int, const struct sigaction *, struct sigaction *);
int sigaddset(sigset_t *, int);
int sigdelset(sigset_t *, int);
int sigemptyset(sigset_t *);
int sigfillset(sigset_t *);
int sigismember(const sigset_t *, int);
int sigprocmask(int, const sigset_t *, sigset_t *);
#endif

#endif
