{ Sets, small and large. }
program Sets;
type
  Colour = (Red, Green, Blue, Grey);
  Palette = set of Colour;
  Numbers = set of 0..200;
  Letters = set of char;
const
  Vowels = ['a', 'e', 'i', 'o', 'u'];
  Odds = [1, 3, 5, 7, 9, 11, 13, 15, 101];
  Consonants: Letters = ['a'..'z'] - Vowels;
  Warm: Palette = [Red];
  Known: array [1..3] of boolean = ('e' in Vowels, 4 in Odds, Red in [Green..Grey]);
var
  p, q: Palette; a, b: Numbers; few: set of 0..9; seen: Letters;
  i, j: integer; c: char; k: Colour;

procedure Show(s: Numbers);
var n: integer;
begin
  for n in s do write(n, ' ');
  writeln('.')
end;

function Evens(limit: integer): Numbers;
var n: integer;
begin
  result := [];
  for n := 0 to limit div 2 do result := result + [2 * n]
end;

function Others(p: Palette): Palette;
begin
  Others := [low(Colour)..high(Colour)] - p
end;

begin
  i := 3; j := 40;
  a := [1, i, 200] + [j..j + 2]; b := Evens(6) + [41];
  Show(a + b); Show(a * b); Show(a - b); Show(a >< b); Show([]); Show([j..i]);
  include(a, 100); exclude(a, i); a := a - [j]; Show(a);
  writeln(a = b, a <> b, [1, 100] <= a, a >= b, a >= [], a * b = [41]);
  few := [2, i]; few := few + [i + 4] - [2]; Show(few); Show(few + b);
  few := b * [0..9]; Show(few);
  for i := -1 to 16 do if i in Odds then write(i, ' ');
  i := 300; j := -56;
  writeln(i in a, j in a, i in few, 4 in few, i in Odds, 44 in [i - 256, j + 56], i in [], 101 in Odds);
  p := Warm + [Blue]; q := Others(p); k := Grey;
  for k in q do write(k, ' ');
  writeln(p * q = [], p <= p + q, p >= q, Red in p, Green in [Red..Blue]);
  writeln(Known[1], Known[2], Known[3]);
  seen := [];
  for c in 'the quick brown fox' do if not (c in Vowels + [' ']) then include(seen, c);
  for c in Consonants - seen do write(c);
  { The loop goes through the set as it was at the start. }
  for c in seen do begin write(upcase(c)); seen := [] end;
  writeln(' ', sizeof(Palette), ' ', sizeof(Numbers))
end.
