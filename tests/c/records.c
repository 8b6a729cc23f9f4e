/* Structures, unions and enumerations, and records as values. */
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { int x, y; } Point;
struct shape {
    char tag;
    Point corners[2];
    union { double radius; long sides; };
    short last;
};
enum colour { RED, GREEN = 5, BLUE };
struct node { int value; struct node *next; };
struct text { int length; char letters[]; };

Point moved(Point p, int by) { p.x += by; p.y += by; return p; }
Point mirrored(Point p) { return (Point){p.y, p.x}; }
struct shape unit(void) { struct shape s = {'u', {{0, 0}, {1, 1}}}; return s; }

int main(void) {
    Point a = {1, 2}, b, c, list[3] = {{0}}, *at = list;
    c = b = moved(a, 10);
    a = mirrored(a);
    printf("%d %d %d %d\n", a.x, a.y, b.x, c.y);
    printf("%d %d %d\n", (a.x > 1 ? a : b).y, moved(mirrored(b), 1).x, unit().corners[1].y);
    int stored = (*at++ = c).x;
    *at++ = a;
    printf("%d %d %td\n", stored, list[1].x, at - list);
    Point (*change)(Point, int) = moved;
    printf("%d\n", change((Point){.y = 4}, 3).y);

    struct shape s = unit();
    s.radius = 1;
    printf("%lx %zu %zu %zu\n", s.sides, sizeof s, offsetof(struct shape, radius), _Alignof(Point));
    union { unsigned whole; unsigned char bytes[5]; } parts = {0x01020304};
    enum colour colour = BLUE;
    printf("%d %zu %d %d\n", parts.bytes[0], sizeof parts, colour, colour - 7 > 0);

    struct node *head = NULL;
    for (int i = 1; i <= 4; i++) {
        struct node *cell = malloc(sizeof *cell);
        *cell = (struct node){i * i, head};
        head = cell;
    }
    for (struct node *next; head; head = next) {
        printf("%d ", head->value);
        next = head->next;
        free(head);
    }
    struct text *text = calloc(1, sizeof *text + 8);
    text->letters[5] = 'z';
    struct node { char other; } inner = {'i'};
    printf("%zu %c %zu\n", sizeof *text, text->letters[5], sizeof inner);
}
