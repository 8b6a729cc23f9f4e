/* Pointer arithmetic, arrays of any rank, and pointers to functions. */
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>

int cube[2][3][4];
int add(int a, int b) { return a + b; }
int subtract(int a, int b) { return a - b; }
int (*choose(char sign))(int, int) { return sign == '+' ? add : &subtract; }
void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }

int trace(int (*rows)[4], int count) {
    int sum = 0;
    while (count--) sum += rows[count][count];
    return sum;
}

int main(void) {
    int a[5] = {10, 20, 30, 40, 50}, *p = a, *end = &a[5], **handle = &p;
    swap(a, a + 4);
    int first = *p++;
    printf("%d %d %d %td\n", first, *p, 2[a], end - p);
    *handle += 2;
    (**handle)++;
    printf("%d %d %d %d\n", *p, p[-1], p < end, *(1 + p));

    for (int i = 0; i < 24; i++) cube[i / 12][i / 4 % 3][i % 4] = i;
    printf("%d %d %d\n", cube[1][2][3], *(*(*(cube + 1) + 1) + 1), trace(cube[1], 3));
    printf("%zu %zu %zu %td\n", sizeof cube, sizeof cube[0], sizeof *cube[0], (char *)(&a + 1) - (char *)a);

    int (*table[])(int, int) = {add, subtract};
    double (*root)(double) = sqrt;
    size_t (*length)(const char *) = strlen;
    printf("%d %d %d\n", table[1](5, 3), (*table[0])(5, 3), choose('-')(1, 9));
    printf("%g %zu %d\n", root(81), length("four"), table[0] == add);

    const char *words[] = {"alpha", "beta", NULL};
    for (const char **word = words; *word; word++) putchar((*word)[1]);
    void *raw = a;
    printf(" %d %d %c\n", *(int *)(raw + 4), ((unsigned char *)raw)[0], "text"[2]);
}
