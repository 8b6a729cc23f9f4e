/* A stack machine that sums squares. */
#include <stdio.h>

enum { PUSH, LOAD, STORE, ADD, MULTIPLY, MASK, LESS, JUMP_IF, STOP };

int code[] = {
    LOAD, 1, LOAD, 0, LOAD, 0, MULTIPLY, ADD, PUSH, 1048575, MASK, STORE, 1,
    LOAD, 0, PUSH, 1, ADD, STORE, 0, LOAD, 0, LOAD, 2, LESS, JUMP_IF, 0, STOP,
};
long stack[64], cells[8];
int top;

void push(long value) { stack[top++] = value; }
long pop(void) { return stack[--top]; }

void run(void) {
    for (int at = 0;;) {
        long right;
        switch (code[at++]) {
        case PUSH: push(code[at++]); break;
        case LOAD: push(cells[code[at++]]); break;
        case STORE: cells[code[at++]] = pop(); break;
        case ADD: right = pop(); push(pop() + right); break;
        case MULTIPLY: right = pop(); push(pop() * right); break;
        case MASK: right = pop(); push(pop() & right); break;
        case LESS: right = pop(); push(pop() < right); break;
        case JUMP_IF: at = pop() ? code[at] : at + 1; break;
        case STOP: return;
        }
    }
}

int main(void) {
    scanf("%ld", &cells[2]);
    run();
    printf("%ld\n", cells[1]);
    return 0;
}
