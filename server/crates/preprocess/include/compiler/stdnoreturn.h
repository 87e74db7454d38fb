/* Functions that do not return (C17 7.23). */
#ifndef __BOUNDWISE_STDNORETURN_H
#define __BOUNDWISE_STDNORETURN_H

#define noreturn _Noreturn

#endif
