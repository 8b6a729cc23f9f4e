{ With `crt`, redirected output is laid out on a screen of 80 by 25, and has no escape sequences. }
program Screen;
uses crt;
var
  i: integer;
begin
  clrscr; textcolor(LightRed); write('top'); gotoxy(5, 2); write(wherex, ',', wherey); clreol;
  gotoxy(1, 9); writeln('a'#9'b'#9'c'#13'd', #27'[1m', 'e');
  for i := 1 to 30 do write(i:5);
  for i := 1 to 17 do writeln(i);
  write(wherey); clrscr; writeln(wherey, ord(readkey), keypressed)
end.
