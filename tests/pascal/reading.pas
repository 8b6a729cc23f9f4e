{ `read` and `readln`, up to and past the end of the input. }
program Reading;
type
  Colour = (Red, Green, Blue);
var
  a, b: integer; small: byte; r: real; c, d: char; s: string; brief: string[3];
  long: ansistring; k: Colour; row: array [1..3] of integer;
begin
  read(a, b); readln(small); writeln(a, ' ', b, ' ', small);
  readln(r, c, d); writeln(r, '[', c, d, ']');
  read(brief, s); writeln(brief, '|', s, eoln); readln;
  readln(s); writeln(length(s)); readln(input, long); writeln(output, long);
  readln(k); writeln(k);
  readln(a, row[a]); writeln(row[2]);
  {$I-} readln(a); {$I+}
  writeln(ioresult, ' ', ioresult); readln;
  a := 0;
  while not seekeoln do begin read(b); a += b end;
  readln; writeln(a);
  while not eof do begin read(c); write(ord(c), ' ') end;
  readln(a); readln(s); read(c); writeln(a, length(s), ord(c), eof(input), eoln, seekeof)
end.
