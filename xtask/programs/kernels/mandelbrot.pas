{ The Mandelbrot set, and an integral by the midpoint rule. }
program mandelbrot;
type realfunction = function(x: real): real;
var n, row, column, turns: longint; total: int64; re, im, x, y, next, side: real;

function curve(x: real): real;
begin
  curve := 4 / (1 + x * x)
end;

function integral(f: realfunction; slices: longint): real;
var i: longint; sum, place: real;
begin
  sum := 0;
  for i := 0 to slices - 1 do
  begin
    place := i;
    sum := sum + f((place + 0.5) / slices)
  end;
  integral := sum / slices
end;

begin
  read(n);
  side := n;
  for row := 0 to n - 1 do
    for column := 0 to n - 1 do
    begin
      re := column / side * 2.5 - 2;
      im := row / side * 2 - 1;
      x := 0; y := 0; turns := 0;
      while (turns < 200) and (x * x + y * y <= 4) do
      begin
        next := x * x - y * y + re;
        y := 2 * x * y + im;
        x := next;
        turns := turns + 1
      end;
      total := total + turns
    end;
  writeln(total, ' ', integral(@curve, 30 * n * n):0:8)
end.
