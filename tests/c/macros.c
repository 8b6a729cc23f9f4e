/* The preprocessor. */
#include <stdio.h>
#include "macros.h"
#include "macros.h"

#define TEXT(x) #x
#define EXPANDED(...) ALL(__VA_ARGS__)
#define ALL(...) #__VA_ARGS__
#define JOIN(a, b, c) a##b##c
#define LOG(format, ...) printf("[" format "]\n", ##__VA_ARGS__)
#define SWAP(a, b) do { \
        int kept = a;   \
        a = b;          \
        b = kept;       \
    } while (0)
#define LEVEL 3
#define self (self + 1)
#define ping(x) pong(x) x
#define pong(x) ping(x)
#define f(a) a * g
#define g(a) f(a)
#define APPLY(macro) macro(4)
#define COLOURS(X) X(red) X(green)
#define NAME(colour) #colour,

#if defined(LEVEL) && LEVEL * 2 > 5 && !defined MISSING && MISSING == 0 && 1 << 40 > 0
#  if -1 < 0u
#    error unsigned arithmetic doesn't work
#  elif 'a' == 97 || 1 / 0
#    define CHOSEN "second"
#  else
#    define CHOSEN "third"
#  endif
#endif
#undef LEVEL
#ifdef LEVEL
#nonsense is skipped
#endif

int main(void) {
    int JOIN(va, l, ue) = JOIN(1, , 2), other = JOIN(, , 5), SQUARE = 2;
    SWAP(value, other);
    LOG("none");
    LOG("%d %d %d %s", value, other, SQUARE(SQUARE(SQUARE)), CHOSEN);
    puts(TEXT(  a  +"b\n"  'c'));
    puts(EXPANDED(self, ping(1), f(2)(9), APPLY(SQUARE)));
    const char *names[] = {COLOURS(NAME)};
    printf("%s %d %d %s\n", names[1], __LINE__, from_header(), __func__); // A comment \
    puts("that goes on");
    printf("%d\n", val\
ue + 1\
00);
    puts("one " /* and */ "str\
ing");
}
