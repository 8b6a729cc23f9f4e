{ Pointers, the heap, and procedural types. }
program Pointers;
type
  Tree = ^Node;
  Node = record key: integer; left, right: Tree end;
  Visitor = procedure (key: integer);
  Operation = function (a, b: integer): integer;
  Namer = function: string;
var
  root: Tree; key, total: integer; p, q: ^integer; anything: pointer;
  row: array [1..4] of integer = (10, 20, 30, 40);
  visit: Visitor; name: Namer;

procedure Add(var t: Tree; key: integer);
begin
  if t = nil then
  begin
    new(t); t^.key := key; t^.left := nil; t^.right := nil
  end
  else if key < t^.key then Add(t^.left, key)
  else Add(t^.right, key)
end;

procedure Walk(t: Tree; visit: Visitor);
begin
  if assigned(t) then with t^ do begin Walk(left, visit); visit(key); Walk(right, visit) end
end;

procedure Clear(var t: Tree);
begin
  if t <> nil then begin Clear(t^.left); Clear(t^.right); dispose(t); t := nil end
end;

procedure Print(key: integer); begin write(key, ' ') end;
procedure Count(key: integer); begin total += key end;
function Plus(a, b: integer): integer; begin Plus := a + b end;
function Times(a, b: integer): integer; begin Times := a * b end;
function Title: string; begin Title := 'tree' end;

const
  Operations: array [1..2] of Operation = (@Plus, @Times);

begin
  for key := 1 to 7 do Add(root, key * 5 mod 8);
  writeln(assigned(visit)); visit := @Count; name := @Title;
  Walk(root, @Print); Walk(root, visit);
  writeln(total, ' ', name(), ' ', root^.left^.right^.key, visit = @Count, visit <> nil);
  Clear(root);
  for key := 1 to 2 do write(Operations[key](6, 7), ' ');
  p := @total; q := p; q^ := 5; anything := q; writeln(total, p = q, PInteger(anything)^);
  p := @row[1]; inc(p); write(p^, ' ', p[1], ' ', (p + 2)^);
  q := @row[4]; write(' ', q - p, p - q);
  getmem(q, 3 * sizeof(integer)); q[2] := 9; writeln(' ', q[2]); freemem(q)
end.
