#define NULL ((void *)0)
/* Declarations */
unsigned sleep(unsigned seconds);
int usleep(unsigned microseconds);
