{ Heat spreading over a plate, and the game of life. }
program stencil;
const side = 201;
var
  heat, warmer: array[0..side, 0..side] of real;
  cell, next: array[0..side, 0..side] of longint;
  n, i, j, turn, count, alive: longint;

function neighbours(row, column: longint): longint;
var i, j, count: longint;
begin
  count := 0;
  for i := -1 to 1 do
    for j := -1 to 1 do
      if (i <> 0) or (j <> 0) then count := count + cell[row + i, column + j];
  neighbours := count
end;

begin
  read(n);
  for i := 1 to n do
  begin
    heat[0, i] := 100;
    for j := 1 to n do cell[i, j] := ord((i * i + j * 7 + i * j) mod 5 < 2)
  end;
  for turn := 1 to 3000 do
  begin
    for i := 1 to n do
      for j := 1 to n do
        warmer[i, j] := (heat[i - 1, j] + heat[i + 1, j] + heat[i, j - 1] + heat[i, j + 1]) / 4;
    for i := 1 to n do
      for j := 1 to n do heat[i, j] := warmer[i, j]
  end;
  for turn := 1 to 400 do
  begin
    for i := 1 to n do
      for j := 1 to n do
      begin
        count := neighbours(i, j);
        if (count = 3) or (count = 2) and (cell[i, j] = 1) then next[i, j] := 1
        else next[i, j] := 0
      end;
    cell := next;
    for i := 1 to n do
      for j := 1 to n do alive := alive + cell[i, j]
  end;
  writeln(heat[n div 4, n div 2]:0:6, ' ', alive)
end.
