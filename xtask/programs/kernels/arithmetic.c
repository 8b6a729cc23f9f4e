/* Greatest common divisors, powers with a modulus, and sums of digits. */
#include <stdio.h>

int gcd(int a, int b) { return b == 0 ? a : gcd(b, a % b); }

long power(long base, long exponent, long modulus) {
    long result = 1;
    for (; exponent > 0; exponent /= 2) {
        if (exponent % 2 == 1) result = result * base % modulus;
        base = base * base % modulus;
    }
    return result;
}

int digit_sum(int n) {
    int sum = 0;
    for (; n > 0; n /= 10) sum += n % 10;
    return sum;
}

int main(void) {
    int n;
    long divisors = 0, witnesses = 0, digits = 0;
    scanf("%d", &n);
    for (int a = 1; a <= n; a++)
        for (int b = 1; b <= n; b++) divisors += gcd(a, b);
    for (int m = 3; m < 400 * n; m += 2) witnesses += power(2, m - 1, m) == 1;
    for (int i = 0; i < 3 * n * n; i++) digits += digit_sum(i);
    printf("%ld %ld %ld\n", divisors, witnesses, digits);
    return 0;
}
