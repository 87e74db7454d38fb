/* Input and output (C17 7.21). */
#ifndef __BOUNDWISE_STDIO_H
#define __BOUNDWISE_STDIO_H

#include <boundwise/system.h>
#define __need_size_t
#define __need_NULL
#include <stddef.h>
#define __need___va_list
#include <stdarg.h>

typedef struct __boundwise_file {
  long __state[27];
} FILE;
#ifdef __linux__
typedef struct {
  __BOUNDWISE_OFFSET __offset;
  int __state[2];
} fpos_t;
#else
typedef __BOUNDWISE_BY_SYSTEM(, long long, long long, long) fpos_t;
#endif

extern FILE *stdin, *stdout, *stderr;
#define stdin stdin
#define stdout stdout
#define stderr stderr

#define EOF (-1)
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define _IOFBF 0
#define _IOLBF __BOUNDWISE_BY_SYSTEM(1, 1, 64, 1)
#define _IONBF __BOUNDWISE_BY_SYSTEM(2, 2, 4, 2)
#define BUFSIZ __BOUNDWISE_BY_SYSTEM(8192, 1024, 512, 1024)
#define FILENAME_MAX __BOUNDWISE_BY_SYSTEM(4096, 1024, 260, 1024)
#define FOPEN_MAX __BOUNDWISE_BY_SYSTEM(16, 20, 20, 20)
#define L_tmpnam __BOUNDWISE_BY_SYSTEM(20, 1024, 260, 1024)
#define TMP_MAX __BOUNDWISE_BY_SYSTEM(238328, 308915776, 2147483647, 26)

int remove(const char *);
int rename(const char *, const char *);
FILE *tmpfile(void);
char *tmpnam(char *);
FILE *fopen(const char *, const char *);
FILE *freopen(const char *, const char *, FILE *);
int fclose(FILE *);
int fflush(FILE *);
void setbuf(FILE *, char *);
int setvbuf(FILE *, char *, int, size_t);

int printf(const char *, ...);
int vprintf(const char *, __gnuc_va_list);
int fprintf(FILE *, const char *, ...);
int vfprintf(FILE *, const char *, __gnuc_va_list);
int sprintf(char *, const char *, ...);
int vsprintf(char *, const char *, __gnuc_va_list);
int snprintf(char *, size_t, const char *, ...);
int vsnprintf(char *, size_t, const char *, __gnuc_va_list);
int scanf(const char *, ...);
int vscanf(const char *, __gnuc_va_list);
int fscanf(FILE *, const char *, ...);
int vfscanf(FILE *, const char *, __gnuc_va_list);
int sscanf(const char *, const char *, ...);
int vsscanf(const char *, const char *, __gnuc_va_list);

int fgetc(FILE *);
int getc(FILE *);
int getchar(void);
int ungetc(int, FILE *);
char *fgets(char *, int, FILE *);
int fputc(int, FILE *);
int putc(int, FILE *);
int putchar(int);
int fputs(const char *, FILE *);
int puts(const char *);
size_t fread(void *, size_t, size_t, FILE *);
size_t fwrite(const void *, size_t, size_t, FILE *);

int fgetpos(FILE *, fpos_t *);
int fsetpos(FILE *, const fpos_t *);
int fseek(FILE *, long, int);
long ftell(FILE *);
void rewind(FILE *);
void clearerr(FILE *);
int feof(FILE *);
int ferror(FILE *);
void perror(const char *);

#ifdef __BOUNDWISE_POSIX
#include <sys/types.h>
int asprintf(char **, const char *, ...);
int vasprintf(char **, const char *, __gnuc_va_list);
int dprintf(int, const char *, ...);
FILE *fdopen(int, const char *);
FILE *fmemopen(void *, size_t, const char *);
FILE *open_memstream(char **, size_t *);
FILE *popen(const char *, const char *);
int pclose(FILE *);
int fileno(FILE *);
int fseeko(FILE *, off_t, int);
off_t ftello(FILE *);
void flockfile(FILE *);
void funlockfile(FILE *);
int getc_unlocked(FILE *);
int putc_unlocked(int, FILE *);
ssize_t getdelim(char **, size_t *, int, FILE *);
ssize_t getline(char **, size_t *, FILE *);
#endif

#endif
