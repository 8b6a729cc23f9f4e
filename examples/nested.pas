{ The inner procedure reaches `total` through the display. }
program Nested;

function SumTo(n: integer): integer;
var
  total, i: integer;

  procedure Add(amount: integer);
  begin
    total := total + amount
  end;

begin
  total := 0;
  for i := 1 to n do Add(i);
  SumTo := total
end;

begin
  writeln(SumTo(100))
end.
