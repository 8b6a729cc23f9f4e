/* The longest common subsequence, the knapsack, and ways to give change. */
#include <stdio.h>
#define MAX 3000
#define MODULUS 1000000007

char first[MAX], second[MAX];
int common[MAX + 1][MAX + 1], best[10 * MAX + 1];
long long ways[10 * MAX + 1];

int max(int a, int b) { return a > b ? a : b; }

int main(void) {
    int n;
    scanf("%d", &n);
    for (int i = 0; i < n; i++) {
        first[i] = 'a' + i * i % 23 % 4;
        second[i] = 'a' + i * 7 % 31 % 4;
    }
    for (int turn = 0; turn < 6; turn++)
        for (int i = 1; i <= n; i++)
            for (int j = 1; j <= n; j++)
                if (first[i - 1] == second[j - 1]) common[i][j] = common[i - 1][j - 1] + 1;
                else common[i][j] = max(common[i - 1][j], common[i][j - 1]);
    for (int item = 1; item <= n; item++) {
        int weight = item * 37 % 101 + 1, value = item * 91 % 997;
        for (int room = 10 * n; room >= weight; room--)
            best[room] = max(best[room], best[room - weight] + value);
    }
    ways[0] = 1;
    for (int coin = 1; coin <= n / 2; coin++)
        for (int sum = coin; sum <= 10 * n; sum++)
            ways[sum] = (ways[sum] + ways[sum - coin]) % MODULUS;
    printf("%d %d %lld\n", common[n][n], best[10 * n], ways[10 * n]);
    return 0;
}
