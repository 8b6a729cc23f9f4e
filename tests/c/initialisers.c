/* Nested and designated initialisers, static storage and linkage. */
#include <stdio.h>

struct item { char name[6]; int sizes[2]; double price; };
extern int later[];
const int LIMIT = 4;
int doubled = LIMIT * 2, tentative, tentative;
int sparse[] = {[4] = 40, 50, [1] = 10};
int flat[2][3] = {1, 2, 3, 4};
struct item stock[] = {"bolt", 1, 2, 0.5, {.price = 2, .name = "nut"}, [3].sizes[1] = 9, 1.25};
int *inside = &sparse[4] + 1, *literal = (int[]){7, 8, 9};
char *tail = "literal" + 3, *name = stock[1].name, exact[3] = "abc";
struct ring { struct ring *next; int id; } ring = {&ring, 6};
int count(void) { static int calls = 10; return calls++; }
int (*counter)(void) = count;

void show(const struct item *item) {
    printf("%s %d %d %g\n", item->name, item->sizes[0], item->sizes[1], item->price);
}

int main(void) {
    printf("%d %d %d %zu %d %d\n", doubled, tentative, later[1], sizeof sparse, flat[1][0], flat[1][2]);
    for (unsigned i = 0; i < sizeof stock / sizeof *stock; i++) show(stock + i);
    printf("%d %d %s %s %.3s %d\n", *inside, literal[2], tail, name, exact, ring.next->next->id);
    count();
    printf("%d\n", counter());
    for (int turn = 0; turn < 2; turn++) {
        int zeros[6] = {[2] = turn}, again[2][2] = {{1, 2}, {3, 4}, [0] = {5}};
        char word[8] = "hi", braced[] = {"ok"}, rows[][3] = {"ab", "c"};
        struct item local = {.sizes = {turn, turn + 1}, 3}, copies[2] = {local, stock[0]};
        int scalar = {3};
        printf("%d %d %d %d %s %s %d\n", zeros[2], zeros[5], again[0][1], word[6], braced, rows[1], scalar);
        show(&copies[turn]);
        zeros[5] = word[6] = 1;
    }

    /* A designator that comes back to a part replaces all of it. */
    int pairs[3][2] = {[2] = {1, 2}, [0] = {3, 4}, [2] = {5}};
    char words[2][4] = {"abc", [0] = "d"};
    union either { char small; int large, two[2]; } one = {.large = -1, .small = 1}, both = {.two[0] = 1, .two[1] = 2};
    static union either kept = {.large = -1, .small = 1};
    printf("%d %d %d %d %d\n", pairs[2][1], words[0][2], one.large, both.large, kept.large);
}

int later[] = {1, 2};
