{ Products of matrices of reals, and Floyd's shortest paths. }
program matrices;
const max = 500;
type matrix = array[1..max, 1..max] of real;
var
  a, b, c: matrix;
  distance: array[1..max, 1..max] of longint;
  n, i, j, k: longint;
  sum: real;

procedure multiply(var a, b, c: matrix; n: longint);
var i, j, k: longint;
begin
  for i := 1 to n do
    for j := 1 to n do
    begin
      c[i, j] := 0;
      for k := 1 to n do c[i, j] := c[i, j] + a[i, k] * b[k, j]
    end
end;

begin
  read(n);
  for i := 1 to n do
    for j := 1 to n do
    begin
      a[i, j] := (i + j) mod 7;
      b[i, j] := (i * j) mod 5 / 4;
      distance[i, j] := (i * 31 + j * j * 17) mod 1000 + 1
    end;
  multiply(a, b, c, n);
  for k := 1 to n do
    for i := 1 to n do
      for j := 1 to n do
        if distance[i, k] + distance[k, j] < distance[i, j] then
          distance[i, j] := distance[i, k] + distance[k, j];
  for i := 1 to n do
    for j := 1 to n do sum := sum + c[i, j] + distance[i, j];
  writeln(sum:0:2)
end.
