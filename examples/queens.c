/* Counts the ways to place eight queens so that none attacks another. */
#include <stdbool.h>
#include <stdio.h>

#define SIZE 8

bool column[SIZE], rising[2 * SIZE], falling[2 * SIZE];

int place(int row) {
    if (row == SIZE) return 1;
    int ways = 0;
    for (int c = 0; c < SIZE; c++) {
        if (column[c] || rising[row + c] || falling[row - c + SIZE]) continue;
        column[c] = rising[row + c] = falling[row - c + SIZE] = true;
        ways += place(row + 1);
        column[c] = rising[row + c] = falling[row - c + SIZE] = false;
    }
    return ways;
}

int main(void) {
    printf("%d\n", place(0));
    return 0;
}
