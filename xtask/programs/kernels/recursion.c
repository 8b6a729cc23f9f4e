/* Fibonacci numbers, Ackermann's function and the towers of Hanoi. */
#include <stdio.h>

long moves;

int fib(int n) {
    if (n < 2) return n;
    return fib(n - 1) + fib(n - 2);
}

int ackermann(int m, int n) {
    if (m == 0) return n + 1;
    if (n == 0) return ackermann(m - 1, 1);
    return ackermann(m - 1, ackermann(m, n - 1));
}

void hanoi(int n, int from, int to, int via) {
    if (n == 0) return;
    hanoi(n - 1, from, via, to);
    moves += from;
    hanoi(n - 1, via, to, from);
}

int main(void) {
    int n;
    scanf("%d", &n);
    hanoi(n - 14, 1, 3, 2);
    printf("%d %d %ld\n", fib(n), ackermann(3, n / 4), moves);
    return 0;
}
