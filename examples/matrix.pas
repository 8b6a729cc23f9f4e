{ One assignment to an array element, to show the addressing formula. }
var
  A: array [2..11, 1..20] of real;
  x, y: integer;
begin
  x := 3; y := 7;
  A[x, y] := x + 0.5;
  writeln(A[3, 7]:0:1)
end.
