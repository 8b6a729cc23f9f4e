/* What old textbooks teach and gcc accepts, at most with a warning. */
#include <stdio.h>

float average();
void banner();
static total;

largest(a, b) { return a > b ? a : b; }

main(argc, argv)
char **argv;
{
    char *malloc(), *text = malloc(4), end = NULL;
    int numbers[2] = {1, 2}, *first = &numbers;
    register i;
    int twice(int n) { return 2 * n + total; }

    banner("ignored");
    greet('x');
    total = later(4) + largest(3, 8);
    for (i = 0; i < 3; i++) text[i] = 'a' + i;
    text[3] = end;
    printf("%.2f %d %s %d %d\n", average(1.5, 4), twice(5), text, strlen(text), first[1]);
    printf("%d %d %d\n", argc, argv[1] == NULL, itoa(6));
    if (argc == 1) main(2, argv);
}

float average(x, n) float x; { return (x + n) / 2; }
void banner() { puts("banner"); return 0; }
void greet(int letter) { printf("hello %c\n", letter); }
int later(int n) { return n * n; }
int itoa(int n) { return -n; }
