/* Declarations */
int getch(void);
int _getch(void);
int getche(void);
int putch(int);
int kbhit(void);
int cprintf(const char *format, ...);
void clrscr(void);
void gotoxy(int column, int line);
void textcolor(int);
void textbackground(int);
void delay(unsigned milliseconds);
