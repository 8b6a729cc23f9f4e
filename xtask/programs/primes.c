#include <stdio.h>

int main(void) {
    long limit, count = 0;
    scanf("%ld", &limit);
    for (long n = 2; n <= limit; n++) {
        long d = 2;
        while (d * d <= n && n % d > 0) d++;
        if (d * d > n) count++;
    }
    printf("%ld\n", count);
    return 0;
}
