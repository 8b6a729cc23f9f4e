/* scanf and the other ways to read. */
#include <stdio.h>
#include <stdlib.h>

int main(void) {
    int a = 0, b = 0, c = 0, count;
    long big;
    short small;
    float f;
    double d;
    char letter, word[20], line[40];
    count = scanf("%d,%i %x %ld %hd", &a, &b, &c, &big, &small);
    printf("%d: %d %d %d %ld %d\n", count, a, b, c, big, small);
    count = scanf("%f%lf %c%3s%*s %[^\n]", &f, &d, &letter, word, line);
    printf("%d: %.9g %g %c %s|%s\n", count, f, d, letter, word, line);
    count = scanf("%2d%2d%d", &a, &b, &c);
    printf("%d: %d %d, then %c\n", count, a, b, getchar());
    fflush(stdin);
    ungetc('Y', stdin);
    printf("%s|", fgets(line, 4, stdin));
    printf("%s", fgets(line, sizeof line, stdin));
    char *grown = NULL;
    size_t size = 0;
    count = getline(&grown, &size, stdin);
    printf("%d %s", count, grown);
    for (a = 0; (count = scanf("%d", &b)) == 1;) a += b;
    printf("%d %d %d %d\n", a, count, feof(stdin), fgets(line, 9, stdin) == NULL);

    count = sscanf("12/ab-c 1e2x", "%d/%[a-c-] %lf%n", &a, word, &d, &b);
    printf("%d: %d %s %g %d %d\n", count, a, word, d, b, sscanf(" ", "%d", &a));
    char *end;
    big = strtol("  -0x1fz", &end, 0);
    printf("%ld %s %ld %lu %d\n", big, end, strtol("99999999999999999999", NULL, 10), strtoul("z", NULL, 36), atoi(" 42abc"));
    d = strtod("1.5e+", &end);
    printf("%g %s %g %g\n", d, end, atof("-.25"), atof("INF"));
}
