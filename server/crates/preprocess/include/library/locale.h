/* Locales (C17 7.11). */
#ifndef __BOUNDWISE_LOCALE_H
#define __BOUNDWISE_LOCALE_H

#include <boundwise/system.h>
#define __need_NULL
#include <stddef.h>

struct lconv {
  char *decimal_point, *thousands_sep, *grouping, *int_curr_symbol, *currency_symbol;
  char *mon_decimal_point, *mon_thousands_sep, *mon_grouping, *positive_sign, *negative_sign;
  char int_frac_digits, frac_digits, p_cs_precedes, p_sep_by_space, n_cs_precedes, n_sep_by_space;
  char p_sign_posn, n_sign_posn, int_p_cs_precedes, int_p_sep_by_space, int_n_cs_precedes, int_n_sep_by_space;
  char int_p_sign_posn, int_n_sign_posn;
};

#define LC_ALL __BOUNDWISE_BY_SYSTEM(6, 0, 0, 0)
#define LC_COLLATE __BOUNDWISE_BY_SYSTEM(3, 1, 1, 1)
#define LC_CTYPE __BOUNDWISE_BY_SYSTEM(0, 2, 2, 2)
#define LC_MONETARY __BOUNDWISE_BY_SYSTEM(4, 3, 3, 3)
#define LC_NUMERIC __BOUNDWISE_BY_SYSTEM(1, 4, 4, 4)
#define LC_TIME __BOUNDWISE_BY_SYSTEM(2, 5, 5, 5)
#ifndef _WIN32
#define LC_MESSAGES __BOUNDWISE_BY_SYSTEM(5, 6, , 6)
#endif

char *setlocale(int, const char *);
struct lconv *localeconv(void);

#endif
