{ Dynamic arrays are shared until `setlength` or `copy` parts them. }
program DynamicArrays;
type
  Numbers = array of integer;
  Table = array of array of ansistring;
var
  a, b: Numbers; t, u: Table; i, j: integer;
  given: Numbers = (4, 5, 6);

procedure Show(const values: array of integer);
var n: integer;
begin
  for n in values do write(n, ' ');
  writeln('(', length(values), ')')
end;

function Squares(count: integer): Numbers;
var k: integer;
begin
  result := nil;
  for k := 1 to count do begin setlength(result, k); result[high(result)] := k * k end
end;

procedure Touch(shared: Numbers);
begin
  shared[0] := -1; setlength(shared, 1); shared[0] := -2
end;

procedure Outlive(shared: Numbers);
begin
  a := nil; b := Squares(length(shared)); Show(shared)
end;

function Grown: integer;
begin
  setlength(a, length(a) + 100); Grown := 77
end;

begin
  writeln(length(a), high(a), low(a), a = nil, assigned(given)); Show(a); Show(given);
  a := Squares(5); b := a; b[1] := 0; writeln(a = b);
  setlength(b, 7); b[2] := 0; Touch(a); Show(a); Show(b);
  setlength(a, 2); setlength(a, 4); Show(a);
  Show(copy(b, 3, 2)); Show(copy(b, 5, 9)); a := copy(b); a[0] := 8; Show(b);
  a := [1, 2, 3]; insert(9, a, 1); insert(given, a, 99); delete(a, 0, 1); Show(a);
  a[0] := Grown; writeln(a[0], ' ', length(a));
  setlength(a, 3); Outlive(a);
  setlength(t, 2, 3);
  for i := 0 to 1 do for j := 0 to high(t[i]) do t[i, j] := chr(65 + i) + chr(48 + j);
  u := copy(t); setlength(u[0], 1); u[1][2] := 'shared'; t[0] := t[1]; t := nil;
  writeln(u[0, 0], u[1, 0], u[1, 2], length(u[0]), length(t))
end.
