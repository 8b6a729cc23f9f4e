/* The Mandelbrot set, and an integral by the midpoint rule. */
#include <stdio.h>

double curve(double x) { return 4.0 / (1.0 + x * x); }

double integral(double (*f)(double), int slices) {
    double sum = 0;
    for (int i = 0; i < slices; i++) sum += f((i + 0.5) / slices);
    return sum / slices;
}

int main(void) {
    int n;
    long total = 0;
    scanf("%d", &n);
    for (int row = 0; row < n; row++)
        for (int column = 0; column < n; column++) {
            double re = 2.5 * column / n - 2.0, im = 2.0 * row / n - 1.0, x = 0, y = 0;
            int turns = 0;
            while (turns < 200 && x * x + y * y <= 4.0) {
                double next = x * x - y * y + re;
                y = 2.0 * x * y + im;
                x = next;
                turns++;
            }
            total += turns;
        }
    printf("%ld %.8f\n", total, integral(curve, 30 * n * n));
    return 0;
}
