/* Bubble sort, insertion sort and selection sort, with global counters. */
#include <stdio.h>

int a[20000], n, i, j;

void fill(void) {
    for (i = 0; i < n; i++) a[i] = (i * 7919 + i * i % 1009 * 31) % 10007;
}

int main(void) {
    scanf("%d", &n);
    fill();
    for (i = 0; i < n / 2; i++)
        for (j = 0; j < n - 1 - i; j++)
            if (a[j] > a[j + 1]) {
                int kept = a[j];
                a[j] = a[j + 1];
                a[j + 1] = kept;
            }
    printf("%d\n", a[n / 3]);
    fill();
    for (i = 1; i < n; i++) {
        int key = a[i];
        for (j = i - 1; j >= 0 && a[j] > key; j--) a[j + 1] = a[j];
        a[j + 1] = key;
    }
    printf("%d\n", a[n / 3]);
    fill();
    for (i = 0; i < n - 1; i++) {
        int least = i;
        for (j = i + 1; j < n; j++)
            if (a[j] < a[least]) least = j;
        int kept = a[i];
        a[i] = a[least];
        a[least] = kept;
    }
    printf("%d\n", a[n / 3]);
    return 0;
}
