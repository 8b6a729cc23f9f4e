/* Dijkstra's shortest paths, a search through a maze, and disjoint sets. */
#include <stdio.h>
#define MAX 1000
#define FAR 1000000000

int weight[MAX][MAX], steps[MAX][MAX], queue[MAX * MAX], parent[MAX * MAX];
const int row_move[] = {0, 1, 0, -1}, column_move[] = {1, 0, -1, 0};

int dijkstra(int n, int source) {
    int distance[MAX], done[MAX];
    for (int i = 0; i < n; i++) distance[i] = FAR, done[i] = 0;
    distance[source] = 0;
    for (int turn = 0; turn < n; turn++) {
        int near = -1;
        for (int i = 0; i < n; i++)
            if (!done[i] && (near < 0 || distance[i] < distance[near])) near = i;
        done[near] = 1;
        for (int i = 0; i < n; i++)
            if (distance[near] + weight[near][i] < distance[i]) distance[i] = distance[near] + weight[near][i];
    }
    return distance[n - 1];
}

int flood(int n, int wall) {
    int head = 0, tail = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) steps[i][j] = -1;
    steps[n / 2][n / 2] = 0;
    queue[tail++] = n / 2 * MAX + n / 2;
    while (head < tail) {
        int row = queue[head] / MAX, column = queue[head] % MAX;
        head++;
        for (int way = 0; way < 4; way++) {
            int r = row + row_move[way], c = column + column_move[way];
            if (r < 0 || r >= n || c < 0 || c >= n || steps[r][c] >= 0 || weight[r][c] < wall) continue;
            steps[r][c] = steps[row][column] + 1;
            queue[tail++] = r * MAX + c;
        }
    }
    return tail;
}

int find(int x) { return parent[x] == x ? x : (parent[x] = find(parent[x])); }

int main(void) {
    int n;
    long total = 0, seed = 1;
    scanf("%d", &n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            seed = seed * 48271 % 2147483647;
            weight[i][j] = seed % 1000 + 1;
        }
    for (int source = 0; source < 50; source++) total += dijkstra(n, source);
    for (int wall = 0; wall < 250; wall += 50) total += flood(n, wall);
    for (int i = 0; i < n * n; i++) parent[i] = i;
    for (int i = 0; i < n * n; i++) {
        seed = seed * 48271 % 2147483647;
        int a = find(i), b = find(seed % (n * n));
        if (a != b) parent[a] = b, total++;
    }
    printf("%ld\n", total);
    return 0;
}
