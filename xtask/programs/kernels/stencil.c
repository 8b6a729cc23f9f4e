/* Heat spreading over a plate, and the game of life. */
#include <stdio.h>
#define SIDE 202

double heat[SIDE][SIDE], warmer[SIDE][SIDE];
int cell[SIDE][SIDE], next[SIDE][SIDE];

int neighbours(int row, int column) {
    int count = 0;
    for (int i = -1; i <= 1; i++)
        for (int j = -1; j <= 1; j++)
            if (i != 0 || j != 0) count += cell[row + i][column + j];
    return count;
}

int main(void) {
    int n, i, j, alive = 0;
    scanf("%d", &n);
    for (i = 1; i <= n; i++) {
        heat[0][i] = 100;
        for (j = 1; j <= n; j++) cell[i][j] = (i * i + j * 7 + i * j) % 5 < 2;
    }
    for (int step = 0; step < 3000; step++) {
        for (i = 1; i <= n; i++)
            for (j = 1; j <= n; j++)
                warmer[i][j] = (heat[i - 1][j] + heat[i + 1][j] + heat[i][j - 1] + heat[i][j + 1]) / 4;
        for (i = 1; i <= n; i++)
            for (j = 1; j <= n; j++) heat[i][j] = warmer[i][j];
    }
    for (int step = 0; step < 400; step++) {
        for (i = 1; i <= n; i++)
            for (j = 1; j <= n; j++) {
                int count = neighbours(i, j);
                next[i][j] = count == 3 || (count == 2 && cell[i][j]);
            }
        for (i = 1; i <= n; i++)
            for (j = 1; j <= n; j++) {
                cell[i][j] = next[i][j];
                alive += cell[i][j];
            }
    }
    printf("%.6f %d\n", heat[n / 4][n / 2], alive);
    return 0;
}
