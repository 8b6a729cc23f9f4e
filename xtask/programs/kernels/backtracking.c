/* The queens, in two ways, and all permutations. */
#include <stdio.h>
#include <stdlib.h>

int n, column[20], up[40], down[40], queen[20], order[20];
long solutions, derangements;

void place(int row) {
    if (row == n) {
        solutions++;
        return;
    }
    for (int c = 0; c < n; c++)
        if (!column[c] && !up[row + c] && !down[row - c + n]) {
            column[c] = up[row + c] = down[row - c + n] = 1;
            place(row + 1);
            column[c] = up[row + c] = down[row - c + n] = 0;
        }
}

int is_safe(int row, int c) {
    for (int r = 0; r < row; r++)
        if (queen[r] == c || abs(queen[r] - c) == row - r) return 0;
    return 1;
}

int count(int row) {
    if (row == n) return 1;
    int total = 0;
    for (int c = 0; c < n; c++)
        if (is_safe(row, c)) {
            queen[row] = c;
            total += count(row + 1);
        }
    return total;
}

void permute(int k) {
    if (k == n) {
        int i = 0;
        while (i < n && order[i] != i) i++;
        derangements += i == n;
    }
    for (int i = k; i < n; i++) {
        int kept = order[k]; order[k] = order[i]; order[i] = kept;
        permute(k + 1);
        kept = order[k]; order[k] = order[i]; order[i] = kept;
    }
}

int main(void) {
    scanf("%d", &n);
    place(0);
    n--;
    int total = count(0);
    n--;
    for (int i = 0; i < n; i++) order[i] = i;
    permute(0);
    printf("%ld %d %ld\n", solutions, total, derangements);
    return 0;
}
