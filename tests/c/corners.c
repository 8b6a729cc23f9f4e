// Corners of the language, where a plausible shortcut gives another answer than gcc's.
#include <math.h>
#include <stdio.h>

typedef struct { int x; } Item;

Item items[3] = {{1}, {2}, {3}};
int top = 2;

Item pop(void) {
    top--;
    return (Item){42};
}

int trace(const int matrix[][2]) { return matrix[0][0] + matrix[1][1]; }

int which(void);

int hidden(void) {
    int which(void) { return 2; }
    return which();
}

int which(void) { return 1; }

int main(void) {
    Item copy = items[top] = pop();
    Item chain[2] = {{0}, {7}}, one = {1};
    Item moved = chain[chain[0].x] = one;
    int matrix[2][2] = {{1, 2}, {3, 4}};
    volatile double huge = 1e30;
    // A backslash continues a comment, even with a space after it: \ 
    puts("in a comment");
    printf("%d %d %d %d\n", copy.x, trace(matrix), hidden(), which());
    printf("%d\n", moved.x);
    printf("%ld %ld\n", lround(huge), lrint(-huge));
    return 0;
}
