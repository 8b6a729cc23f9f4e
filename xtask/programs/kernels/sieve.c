/* The sieve of Eratosthenes, with global counters. */
#include <stdio.h>

char composite[2000001];
int n, i, j, count, turn;

int main(void) {
    scanf("%d", &n);
    for (turn = 0; turn < 60; turn++) {
        for (i = 2; i <= n; i++) composite[i] = 0;
        for (i = 2; i * i <= n; i++)
            if (!composite[i])
                for (j = i * i; j <= n; j += i) composite[j] = 1;
        for (i = 2; i <= n; i++)
            if (!composite[i]) count++;
    }
    printf("%d\n", count);
    return 0;
}
