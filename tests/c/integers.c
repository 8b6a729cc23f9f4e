/* Widths, promotions, conversions and every operator on integers. */
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

unsigned char narrow(int value) { return value; }
long widen(long value) { return value; }

int main(void) {
    char c = 127;
    unsigned char byte = 250;
    short s = -32768;
    unsigned u = 1;
    int minus = -1, seven = 7;
    c++, byte += 10, s--;
    printf("%d %d %d %d\n", c, byte, s, narrow(1000));
    printf("%d %d %d\n", minus < u, minus < 1L, (long)minus < u);
    printf("%u %ld %ld\n", u - 2, widen(u - 2), widen(minus));
    printf("%d %d %d %d\n", -seven / 2, -seven % 2, seven / -2, seven % -2);
    printf("%d %u %ld\n", -seven >> 1, (unsigned)-seven >> 1, 1L << (33 + u));
    printf("%x %x %x %x\n", seven & 12, seven | 8, seven ^ 5, ~byte);
    printf("%lu %lld %llu\n", ULONG_MAX / (u + 2), LLONG_MIN + seven, 0ULL - u);
    printf("%zu %zu %zu %zu\n", sizeof 2147483647, sizeof 2147483648, sizeof 0xffffffff, sizeof(c + c));
    printf("%d %d %d %d %d\n", 017, 0x1F, 0b101, '\n', '\377');

    bool truth = 256, half = 0.5, pointed = &c;
    truth++;
    printf("%d %d %d %d\n", truth, half, pointed, (bool)(seven - 7));

    int x = 100;
    x += 5, x -= 3, x *= 2, x /= 4, x %= 40, x <<= 3, x >>= 1, x |= 3, x &= 61, x ^= 16;
    byte /= minus;
    x *= 1.5;
    printf("%d %d %d\n", x, byte, (c = 300) + 1);
    printf("%d %d %d\n", !seven, seven && minus, 0 || !u);
    printf("%ld %u\n", seven > 0 ? minus : 1L, seven > 0 ? minus : u);

    uint64_t hash = UINT64_C(14695981039346656037);
    for (const char *p = "tercet"; *p; p++) hash = (hash ^ (uint8_t)*p) * 1099511628211u;
    printf("%lx %d\n", hash, (int16_t)hash);
    return seven;
}
