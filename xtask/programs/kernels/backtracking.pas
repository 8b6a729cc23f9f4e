{ The queens, in two ways. }
program backtracking;
var
  n, solutions: longint;
  column: array[1..20] of boolean;
  up: array[2..40] of boolean;
  down: array[-19..19] of boolean;

procedure place(row: longint);
var c: longint;
begin
  if row > n then solutions := solutions + 1
  else
    for c := 1 to n do
      if not column[c] and not up[row + c] and not down[row - c] then
      begin
        column[c] := true; up[row + c] := true; down[row - c] := true;
        place(row + 1);
        column[c] := false; up[row + c] := false; down[row - c] := false
      end
end;

function count(n: longint): longint;
var queen: array[1..20] of longint; total: longint;

  function safe(row, c: longint): boolean;
  var r: longint;
  begin
    safe := true;
    for r := 1 to row - 1 do
      if (queen[r] = c) or (abs(queen[r] - c) = row - r) then exit(false)
  end;

  procedure extend(row: longint);
  var c: longint;
  begin
    if row > n then inc(total)
    else
      for c := 1 to n do
        if safe(row, c) then
        begin
          queen[row] := c;
          extend(row + 1)
        end
  end;

begin
  total := 0;
  extend(1);
  count := total
end;

begin
  read(n);
  place(1);
  writeln(solutions, ' ', count(n - 1))
end.
