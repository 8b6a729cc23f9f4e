/* printf and its kin. */
#include <stdio.h>

int main(void) {
    printf("[%5d][%-5d][%05d][%+d][% d][%.3d][%8.3d][%.0d]\n", 42, 42, -42, 42, 42, 7, -7, 0);
    printf("[%x][%#X][%#o][%#010x][%u][%hhd][%hu][%lld]\n", 255, 255, 8, 255, -1, 200, -1, -1LL << 63);
    printf("[%c][%3c][%s][%8s][%-8s][%.2s][%%][%p]\n", 'a', 'b', "text", "text", "text", "text", NULL);
    printf("[%*d][%-*d][%*d][%.*f][%.*s]\n", 4, 1, 4, 2, -4, 3, 2, 3.14159, 3, "abcdef");
    double reals[] = {0, -0.0, 0.5, 2.5, 0.125, 1e-5, 123456.789, 999999.5, 1e21, 5e-324, 1 / 0.0};
    for (int i = 0; i < 11; i++) {
        double x = reals[i];
        printf("[%f][%.0f][%#.0f][%+010.2f][%e][%.0E][%g][%#.3g][%-9G][%a][%.1a]\n", x, x, x, x, x, x, x, x, x, x, x);
    }
    printf("%.30f %.2f %.2f %.1f\n", 0.1, 1.005, 2.675, 0.25);
    for (int i = 1; i < 40; i += 3) printf("%.*f %.*f ", i / 2, i / 64.0, i % 5, 1e-4 * i * i * i * i);
    char text[16];
    int length = snprintf(text, 6, "%d-%s", 1234, "five");
    printf("%d %s %d\n", length, text, snprintf(NULL, 0, "%5.1f", 1.0));
    length = sprintf(text, "%02d:%02d", 9, 5);
    fprintf(stdout, "%d %s año\t\x41\101\n", length, text);
    fprintf(stderr, "not part of the output\n");
    fputs("put", stdout), fputc('c', stdout), fwrite("har", 1, 3, stdout), puts("");
    return fflush(stdout);
}
