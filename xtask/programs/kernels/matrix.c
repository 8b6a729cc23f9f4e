/* Products of matrices of reals, and Floyd's shortest paths. */
#include <stdio.h>
#define MAX 500

double a[MAX][MAX], b[MAX][MAX], c[MAX][MAX];
int distance[MAX][MAX];

void multiply(int n) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            c[i][j] = 0;
            for (int k = 0; k < n; k++) c[i][j] += a[i][k] * b[k][j];
        }
}

void floyd(int n) {
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                if (distance[i][k] + distance[k][j] < distance[i][j])
                    distance[i][j] = distance[i][k] + distance[k][j];
}

int main(void) {
    int n;
    scanf("%d", &n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            a[i][j] = (i + j) % 7;
            b[i][j] = (i * j) % 5 / 4.0;
            distance[i][j] = (i * 31 + j * j * 17) % 1000 + 1;
        }
    multiply(n);
    floyd(n);
    double sum = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) sum += c[i][j] + distance[i][j];
    printf("%.2f\n", sum);
    return 0;
}
