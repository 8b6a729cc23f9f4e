/* Planets under gravity: real arithmetic over records. */
#include <math.h>
#include <stdio.h>
#define COUNT 6

typedef struct { double x, y, z; } Vector;
typedef struct { Vector place, speed; double mass; } Body;

Body bodies[COUNT];

Vector difference(Vector a, Vector b) {
    Vector d = {a.x - b.x, a.y - b.y, a.z - b.z};
    return d;
}

void add(Vector *to, Vector v, double factor) {
    to->x += v.x * factor;
    to->y += v.y * factor;
    to->z += v.z * factor;
}

void advance(double time) {
    for (int i = 0; i < COUNT; i++)
        for (int j = i + 1; j < COUNT; j++) {
            Vector d = difference(bodies[i].place, bodies[j].place);
            double square = d.x * d.x + d.y * d.y + d.z * d.z + 0.5;
            double pull = time / (square * sqrt(square));
            add(&bodies[i].speed, d, -bodies[j].mass * pull);
            add(&bodies[j].speed, d, bodies[i].mass * pull);
        }
    for (int i = 0; i < COUNT; i++) add(&bodies[i].place, bodies[i].speed, time);
}

int main(void) {
    int steps;
    scanf("%d", &steps);
    for (int i = 0; i < COUNT; i++) {
        bodies[i].place.x = 4 * i;
        bodies[i].place.z = i % 2;
        bodies[i].speed.y = i == 0 ? 0 : 5 / sqrt(i);
        bodies[i].mass = i == 0 ? 100 : 0.0078125;
    }
    while (steps-- > 0) advance(0.0009765625);
    printf("%.4f %.4f\n", bodies[1].place.x, bodies[COUNT - 1].place.y);
    return 0;
}
