{ Arrays of any rank, bounds and index type; open arrays; initial values. }
program Arrays;
type
  Colour = (Red, Green, Blue);
  Row = array [-1..1] of integer;
  Grid = array [1..2] of Row;
  Name = packed array [1..6] of char;
const
  Primes: array [1..5] of byte = (2, 3, 5, 7, 11);
  Titles: array [Colour] of string[5] = ('red', 'green', 'bluish');
  Identity: array [1..2, 1..2] of real = ((1, 0), (0, 1.5));
  Vowels: array [0..4] of char = 'aeiou';
var
  g, h: Grid; cube: array [2..3, 'a'..'b', boolean] of smallint;
  counts: array [char] of integer; n, m: Name; line: Row = (7, 8, 9);
  i, j: integer; c: char; b: boolean; title: string;

function Sum(const values: array of integer): integer;
var k: integer;
begin
  result := 0;
  for k := low(values) to high(values) do result += values[k]
end;

procedure Double(var values: array of integer);
var k: integer;
begin
  for k := 0 to length(values) - 1 do values[k] *= 2
end;

procedure Spoil(values: array of integer; whole: Grid);
begin
  values[0] := 0; whole[1, 0] := 0;
  writeln(Sum(values), ' ', Sum(whole[1]))
end;

function Reversed(r: Row): Row;
var k: integer;
begin
  for k := -1 to 1 do Reversed[k] := r[-k]
end;

procedure Fresh;
var seen: Row = (1, 2, 3);
begin
  write(seen[0]); seen[0] := 9
end;

begin
  for i := 1 to 2 do for j := -1 to 1 do g[i][j] := 10 * i + j;
  h := g; g[1] := g[2]; Double(h[2]);
  writeln(g[1, -1], ' ', h[1, -1], ' ', Sum(h[2]), ' ', Sum([1, i, 3]), ' ', Sum([]));
  Spoil(line, h); writeln(line[-1], ' ', h[1, 0]);
  line := Reversed(line);
  for i in line do write(i);
  Fresh; Fresh; writeln(Reversed(line)[1]);
  for i := 2 to 3 do for c := 'a' to 'b' do for b := false to true do
    cube[i, c, b] := i * 1000 + ord(c) * 2 + ord(b);
  writeln(cube[2, 'b', false], ' ', cube[3]['a', true], ' ', sizeof(cube), ' ', length(cube[2]));
  for c in 'banana' do inc(counts[c]);
  writeln(counts['a'], counts['n'], Primes[high(Primes)], Identity[2, 2]:4:1, Vowels[2], Vowels);
  for title in Titles do write(title, ' ');
  n := 'Pascal'; m := n; m[1] := 'R'; title := m;
  writeln(n, ' ', title, ' ', n < m, ' ', n = 'Pascal');
  fillchar(g, sizeof(g), 0); move(line, g[2], sizeof(Row));
  filldword(line, 2, 70000); writeln(Sum(g[1]), ' ', Sum(g[2]), ' ', Sum(line))
end.
