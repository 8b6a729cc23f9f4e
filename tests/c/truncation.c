/* Reals that do not fit an integer type. C leaves these undefined; this is what x86-64 makes of them. */
#include <math.h>
#include <stdio.h>

void show(double x) {
    float narrow = x;
    printf("%d %d %d %d %d ", (signed char)x, (unsigned char)x, (short)x, (unsigned short)x, (int)x);
    printf("%u %ld %lu %d\n", (unsigned)x, (long)x, (unsigned long)x, (int)narrow);
}

int main(void) {
    double edges[] = {0.9, 300, 70000, 2147483647.9, 0x1p31, 0x1p31 + 0.9, 1e10, 0x1p63, 1e19, 0x1p64, INFINITY};
    for (int i = 0; i < sizeof edges / sizeof *edges; i++) show(edges[i]), show(-edges[i]);
    /* A constant stops at the end of its type instead. */
    int least = INFINITY, most = -1e18;
    printf("%d %d %u %d\n", least, most, (unsigned)-1.5, (signed char)300.0);
    show(sqrt(-edges[1]));
}
