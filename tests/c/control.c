/* Loops, switch, goto, and the order in which conditions run. */
#include <stdio.h>

int noted(int value) { printf("<%d>", value); return value; }

const char *kind(int c) {
    switch (c) {
    case 'a': case 'e': case 'i': case 'o': case 'u': return "vowel";
    case '0' ... '9': return "digit";
    case -1000: return "far";
    default: return "other";
    }
}

void copy(char *to, const char *from, int count) {
    int turns = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { *to++ = *from++;
    case 3:      *to++ = *from++;
    case 2:      *to++ = *from++;
    case 1:      *to++ = *from++;
            } while (--turns > 0);
    }
}

int main(void) {
    for (int i = -1; i < 7; i++) {
        switch (i) {
        case 0: putchar('a');
        case 1: putchar('b'); break;
        default: putchar('?');
        case 2: putchar('c'); continue;
        case 3: { int local = i; putchar('0' + local); }
        case 5: ;
        }
        putchar(' ');
    }
    char text[12] = "";
    copy(text, "interleaved", 7);
    printf("\n%s %s %s %s %s\n", text, kind('e'), kind('7'), kind(-1000), kind('z'));

    int n = 0;
    do {
        if (++n % 2) continue;
        printf("%d ", n);
    } while (n < 7);
    for (;;)
        while (1)
            if (--n < 3) goto done;
done:
    if (n == 2) goto middle;
    while (n < 5) {
        printf("top ");
    middle:
        n++;
    }
    if (n) if (!n) puts("inner"); else puts("dangling");
    noted(0) && noted(1) || noted(2) && !noted(3) ? noted(4) : noted(5);
    n = (noted(6), noted(7)) || noted(8);
    n ? puts(" yes") : (void)0;
}
