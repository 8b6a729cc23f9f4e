/* string.h, ctype.h and stdlib.h. */
#include <assert.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct entry { int key; char name[8]; };

int by_key(const void *a, const void *b) { return ((struct entry *)a)->key - ((struct entry *)b)->key; }
int ascending(const void *a, const void *b) { return *(int *)a - *(int *)b; }
void finish(int status) { puts("leaving"); exit(status); }

int main(void) {
    char text[40], list[] = ",one,,two three";
    strncat(strcat(strcpy(text, "com"), "pil"), "ers and more", 3);
    printf("%s %zu %s %s %s\n", text, strlen(text), strchr(text, 'p'), strrchr(text, 'r'), strstr(text, "ile"));
    printf("%d %d %d %zu %zu\n", strcmp(text, "coma"), strncmp(text, "come", 3), !strchr(text, 'z'), strspn(text, "moc"), strcspn(text, "l"));
    memmove(text + 2, text, 4);
    memset(strncpy(text + 8, "x", 4) - 1, '-', 1);
    printf("%s %d %s\n", text, memcmp(text, "cocp", 4) < 0, strpbrk(text, "pm"));
    for (char *token = strtok(list, ", "); token; token = strtok(NULL, ", ")) printf("(%s)", token);
    for (char *p = strdup("a Z9!\t"); *p; p++)
        printf(" %c%d%d%d%d", toupper(*p), !!isalpha(*p), !!isdigit(*p), !!isspace(*p), !!ispunct(*p));

    int first = rand(), *numbers = NULL, count = 0;
    srand(2024);
    for (; count < 12; count++) {
        numbers = realloc(numbers, (count + 1) * sizeof *numbers);
        numbers[count] = rand() % 100;
    }
    qsort(numbers, count, sizeof *numbers, ascending);
    printf("\n%d:", first);
    for (int i = 0; i < count; i++) printf(" %d", numbers[i]);
    int *found = bsearch(&numbers[7], numbers, count, sizeof(int), ascending);
    struct entry entries[] = {{2, "b1"}, {1, "a1"}, {2, "b2"}, {0, "z"}, {1, "a2"}};
    qsort(entries, 5, sizeof *entries, by_key);
    for (int i = 0; i < 5; i++) printf(" %s", entries[i].name);
    printf("\n%d %d %ld %d\n", *found, abs(-first), labs(-5L), div(17, 5).rem);
    free(numbers), free(NULL);
    for (size_t alignment = 8; alignment <= 8192; alignment *= 4)
        for (size_t size = 16; size <= 80; size += 16) {
            char *block = aligned_alloc(alignment, size);
            assert(block && (size_t)block % alignment == 0);
            if (size == 48) free(block);
        }
    clearerr(stdin);
    printf("%d\n", toascii(200));
    assert(time(NULL) > 0 && clock() >= 0);
    finish(4);
}
