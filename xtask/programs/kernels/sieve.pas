{ The sieve of Eratosthenes. }
program sieve;
var
  composite: array[2..2000000] of boolean;
  n, i, j, count, turn: longint;
begin
  read(n);
  for turn := 1 to 60 do
  begin
    for i := 2 to n do composite[i] := false;
    i := 2;
    while i * i <= n do
    begin
      if not composite[i] then
      begin
        j := i * i;
        while j <= n do
        begin
          composite[j] := true;
          j := j + i
        end
      end;
      i := i + 1
    end;
    for i := 2 to n do
      if not composite[i] then count := count + 1
  end;
  writeln(count)
end.
