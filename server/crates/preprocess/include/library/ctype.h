/* Classes of characters (C17 7.4). */
#ifndef __BOUNDWISE_CTYPE_H
#define __BOUNDWISE_CTYPE_H

int isalnum(int);
int isalpha(int);
int isblank(int);
int iscntrl(int);
int isdigit(int);
int isgraph(int);
int islower(int);
int isprint(int);
int ispunct(int);
int isspace(int);
int isupper(int);
int isxdigit(int);
int tolower(int);
int toupper(int);
#ifndef __STRICT_ANSI__
int isascii(int);
int toascii(int);
#endif

#endif
