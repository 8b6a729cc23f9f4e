/* Quicksort, merge sort and heapsort. */
#include <stdio.h>
#include <stdlib.h>

unsigned seed = 1;
int spare[1000000];

void fill(int a[], int n) {
    for (int i = 0; i < n; i++) {
        seed = seed * 1103515245 + 12345;
        a[i] = seed >> 8;
    }
}

void swap(int *x, int *y) {
    int kept = *x;
    *x = *y;
    *y = kept;
}

void quicksort(int a[], int low, int high) {
    if (low >= high) return;
    int pivot = a[high], border = low;
    for (int i = low; i < high; i++)
        if (a[i] < pivot) swap(&a[i], &a[border++]);
    swap(&a[border], &a[high]);
    quicksort(a, low, border - 1);
    quicksort(a, border + 1, high);
}

void mergesort(int a[], int low, int high) {
    if (low >= high) return;
    int middle = (low + high) / 2, i = low, j = middle + 1, k = low;
    mergesort(a, low, middle);
    mergesort(a, middle + 1, high);
    while (i <= middle && j <= high)
        if (a[i] <= a[j]) spare[k++] = a[i++]; else spare[k++] = a[j++];
    while (i <= middle) spare[k++] = a[i++];
    while (j <= high) spare[k++] = a[j++];
    for (k = low; k <= high; k++) a[k] = spare[k];
}

void sift(int a[], int root, int n) {
    while (2 * root + 1 < n) {
        int child = 2 * root + 1;
        if (child + 1 < n && a[child] < a[child + 1]) child++;
        if (a[root] >= a[child]) return;
        swap(&a[root], &a[child]);
        root = child;
    }
}

void heapsort(int a[], int n) {
    for (int i = n / 2 - 1; i >= 0; i--) sift(a, i, n);
    for (int i = n - 1; i > 0; i--) {
        swap(&a[0], &a[i]);
        sift(a, 0, i);
    }
}

int main(void) {
    int n;
    scanf("%d", &n);
    int *a = malloc(n * sizeof(int));
    fill(a, n);
    quicksort(a, 0, n - 1);
    printf("%d\n", a[n / 3]);
    fill(a, n);
    mergesort(a, 0, n - 1);
    printf("%d\n", a[n / 3]);
    fill(a, n);
    heapsort(a, n);
    printf("%d\n", a[n / 3]);
    return 0;
}
