program numbers;
var count, number, i: longint;
begin
  read(count);
  for i := 1 to count do
  begin
    read(number);
    writeln(number + 1)
  end
end.
