/* A program for Turbo C. With no terminal, the screen routines print nothing. */
#include <stdio.h>
#include <conio.h>
#include <stdlib.h>

void main()
{
    char name[20];
    clrscr();
    system("cls");
    textcolor(YELLOW + BLINK);
    gets(name);
    printf("Hello, %s\n", name);
    system("pause");
    getch();
    exit(0);
}
