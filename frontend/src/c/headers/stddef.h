#define NULL ((void *)0)
#define offsetof(type, member) ((size_t)&((type *)0)->member)
/* Declarations */
typedef unsigned long size_t;
typedef long ssize_t;
typedef long ptrdiff_t;
