/* Declarations */
int isalpha(int);
int isdigit(int);
int isalnum(int);
int isspace(int);
int isupper(int);
int islower(int);
int ispunct(int);
int isxdigit(int);
int isprint(int);
int isgraph(int);
int iscntrl(int);
int isblank(int);
int isascii(int);
int toupper(int);
int tolower(int);
int toascii(int);
