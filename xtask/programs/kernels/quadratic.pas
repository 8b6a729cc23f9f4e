{ Bubble sort, insertion sort and selection sort. }
program quadratic;
var a: array[1..20000] of longint; n, i, j, kept, least: longint;

procedure fill;
begin
  for i := 1 to n do a[i] := (i * 7919 + i * i mod 1009 * 31) mod 10007
end;

begin
  read(n);
  fill;
  for i := 1 to n div 2 do
    for j := 1 to n - i do
      if a[j] > a[j + 1] then
      begin
        kept := a[j]; a[j] := a[j + 1]; a[j + 1] := kept
      end;
  writeln(a[n div 3]);
  fill;
  for i := 2 to n do
  begin
    kept := a[i];
    j := i - 1;
    while (j >= 1) and (a[j] > kept) do
    begin
      a[j + 1] := a[j];
      j := j - 1
    end;
    a[j + 1] := kept
  end;
  writeln(a[n div 3]);
  fill;
  for i := 1 to n - 1 do
  begin
    least := i;
    for j := i + 1 to n do
      if a[j] < a[least] then least := j;
    kept := a[i]; a[i] := a[least]; a[least] := kept
  end;
  writeln(a[n div 3])
end.
