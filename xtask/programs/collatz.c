#include <stdio.h>

int main(void) {
    long limit, total = 0;
    scanf("%ld", &limit);
    for (long start = 1; start <= limit; start++) {
        long n = start;
        while (n > 1) {
            if (n % 2 == 0) n = n / 2; else n = 3 * n + 1;
            total++;
        }
    }
    printf("%ld\n", total);
    return 0;
}
