#define NULL ((void *)0)
#define TRUE 1
#define FALSE 0
#define CP_UTF8 65001
/* Declarations */
void Sleep(unsigned milliseconds);
int SetConsoleCP(unsigned);
int SetConsoleOutputCP(unsigned);
