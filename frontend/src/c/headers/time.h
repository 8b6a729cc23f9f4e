#define NULL ((void *)0)
#define CLOCKS_PER_SEC 1000000L
#define CLK_TCK CLOCKS_PER_SEC
/* Declarations */
typedef long time_t;
typedef long clock_t;
time_t time(time_t *);
clock_t clock(void);
double difftime(time_t, time_t);
