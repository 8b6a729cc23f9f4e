{ The longest common subsequence, the knapsack, and ways to give change. }
program programming;
const size = 3000; modulus = 1000000007;
var
  first, second: array[1..size] of char;
  common: array[0..size, 0..size] of longint;
  best: array[0..10 * size] of longint;
  ways: array[0..10 * size] of int64;
  n, i, j, turn, weight, value: longint;

function max(a, b: longint): longint;
begin
  if a > b then max := a else max := b
end;

begin
  read(n);
  for i := 1 to n do
  begin
    first[i] := chr(ord('a') + i * i mod 23 mod 4);
    second[i] := chr(ord('a') + i * 7 mod 31 mod 4)
  end;
  for turn := 1 to 6 do
    for i := 1 to n do
      for j := 1 to n do
        if first[i] = second[j] then common[i, j] := common[i - 1, j - 1] + 1
        else common[i, j] := max(common[i - 1, j], common[i, j - 1]);
  for i := 1 to n do
  begin
    weight := i * 37 mod 101 + 1;
    value := i * 91 mod 997;
    for j := 10 * n downto weight do best[j] := max(best[j], best[j - weight] + value)
  end;
  ways[0] := 1;
  for i := 1 to n div 2 do
    for j := i to 10 * n do ways[j] := (ways[j] + ways[j - i]) mod modulus;
  writeln(common[n, n], ' ', best[10 * n], ' ', ways[10 * n])
end.
