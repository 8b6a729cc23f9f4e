/* Counts made-up words in a hash table with open addressing. */
#include <stdio.h>
#include <string.h>
#define SLOTS 65521

struct Entry { char word[12]; int count; } table[SLOTS];
int distinct;

unsigned hash(const char *word) {
    unsigned sum = 5381;
    while (*word) sum = sum * 33 + *word++;
    return sum % SLOTS;
}

int note(const char *word) {
    int slot = hash(word);
    while (table[slot].count > 0 && strcmp(table[slot].word, word) != 0) slot = (slot + 1) % SLOTS;
    if (table[slot].count == 0) {
        strcpy(table[slot].word, word);
        distinct++;
    }
    return ++table[slot].count;
}

int main(void) {
    int n;
    long total = 0;
    unsigned seed = 7;
    char word[12];
    scanf("%d", &n);
    for (int i = 0; i < n; i++) {
        seed = seed * 1664525 + 1013904223;
        int length = 0;
        for (int rest = (seed >> 8) % 30000 * 7717; rest > 0; rest /= 26) word[length++] = 'a' + rest % 26;
        word[length] = '\0';
        total += note(word) + strlen(word);
    }
    printf("%d %ld\n", distinct, total);
    return 0;
}
