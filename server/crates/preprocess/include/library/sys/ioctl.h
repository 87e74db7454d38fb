/* Requests to devices. Their numbers belong to each driver. */
#ifndef __BOUNDWISE_SYS_IOCTL_H
#define __BOUNDWISE_SYS_IOCTL_H

int ioctl(int, unsigned long, ...);

#endif
