/* System calls (POSIX). */
#ifndef __BOUNDWISE_UNISTD_H
#define __BOUNDWISE_UNISTD_H

#include <sys/types.h>
#define __need_NULL
#include <stddef.h>

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define F_OK 0
#define X_OK 1
#define W_OK 2
#define R_OK 4
#define _SC_CLK_TCK __BOUNDWISE_BY_SYSTEM(2, 3, 2, 2)
#define _SC_PAGESIZE __BOUNDWISE_BY_SYSTEM(30, 29, 8, 8)
#define _SC_NPROCESSORS_ONLN __BOUNDWISE_BY_SYSTEM(84, 58, 10, 10)
#define _SC_PAGE_SIZE _SC_PAGESIZE

extern char *optarg;
extern int optind, opterr, optopt;
int getopt(int, char *const[], const char *);

ssize_t read(int, void *, size_t);
ssize_t write(int, const void *, size_t);
ssize_t pread(int, void *, size_t, off_t);
ssize_t pwrite(int, const void *, size_t, off_t);
off_t lseek(int, off_t, int);
int close(int);
int dup(int);
int dup2(int, int);
int pipe(int[2]);
int fsync(int);
int fdatasync(int);
int ftruncate(int, off_t);
int isatty(int);

int access(const char *, int);
int chdir(const char *);
int chown(const char *, uid_t, gid_t);
int fchown(int, uid_t, gid_t);
char *getcwd(char *, size_t);
int link(const char *, const char *);
int symlink(const char *, const char *);
ssize_t readlink(const char *, char *, size_t);
int rmdir(const char *);
int truncate(const char *, off_t);
int unlink(const char *);

void _exit(int) __BOUNDWISE_NORETURN;
pid_t fork(void);
int execl(const char *, const char *, ...);
int execlp(const char *, const char *, ...);
int execv(const char *, char *const[]);
int execve(const char *, char *const[], char *const[]);
int execvp(const char *, char *const[]);
pid_t getpid(void);
pid_t getppid(void);
uid_t getuid(void);
uid_t geteuid(void);
gid_t getgid(void);
gid_t getegid(void);
int gethostname(char *, size_t);
int getpagesize(void);
long sysconf(int);

unsigned alarm(unsigned);
int pause(void);
unsigned sleep(unsigned);
int usleep(useconds_t);

#endif
