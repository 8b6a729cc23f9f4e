/* Variable-length arrays of any rank, as locals, parameters and targets of pointers. */
#include <stdio.h>
#include <stdlib.h>

void fill(int rows, int columns, int grid[rows][columns]);

void fill(int rows, int columns, int grid[rows][columns]) {
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) grid[i][j] = 10 * i + j;
}

long nested(int depth) {
    long own[depth + 1];
    own[depth] = depth;
    return depth ? nested(depth - 1) + own[depth] : 0;
}

int main(void) {
    int n, m;
    scanf("%d %d", &n, &m);
    int grid[n][m], mixed[2][n][3];
    fill(n, m, grid);
    mixed[1][n - 1][2] = 7;
    n++;
    printf("%d %zu %zu %zu\n", grid[2][3], sizeof grid, sizeof grid[0], sizeof(char[n][2]));
    int *row = grid[1], (*rows)[m] = grid;
    rows++;
    printf("%d %d %td %d\n", row[2], rows[1][1], rows - grid, ((int *)mixed)[17]);

    typedef double Line[m];
    Line *heap = malloc(n * sizeof *heap);
    heap[n - 1][m - 1] = 2.5;
    printf("%g %zu\n", ((double *)heap)[n * m - 1], sizeof(Line));
    free(heap);

    size_t total = 0;
    for (int size = 1; size <= 50; size++) {
        char text[size];
        if (size % 2) continue;
        total += sizeof text;
    }
    printf("%zu %ld\n", total, nested(30));
}
