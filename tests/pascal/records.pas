{ Records, variants and `with`. }
program Records;
type
  Point = record x, y: integer end;
  Kind = (Circle, Box);
  Shape = record
    name: string[7];
    centre: Point;
    case tag: Kind of
      Circle: (radius: real);
      Box: (width, height: word; case boolean of true: (filled: char); false: ())
  end;
  Bytes = packed record
    case byte of
      0: (whole: cardinal);
      1: (part: array [0..3] of byte)
  end;
  Tight = packed record c: char; n: int64 end;
  Loose = record c: char; n: int64; d: char end;
const
  Origin: Point = (x: 0; y: 0);
  Samples: array [1..2] of Shape = (
    (name: 'wheel'; centre: (x: 1; y: 2); tag: Circle; radius: 1.5),
    (name: 'crate'; centre: (x: 3; y: 4); tag: Box; width: 5; height: 6));
var
  shapes: array [1..2] of Shape; p, q: Point; b: Bytes; i, x: integer;

function Moved(p: Point; by: integer): Point;
begin
  p.x += by;
  Moved := p;
  with result do y := y - by
end;

procedure Show(const s: Shape);
begin
  with s, centre do
    case tag of
      Circle: writeln(name, ' at ', x, ',', y, ' radius ', radius:0:1);
      Box: writeln(name, ' at ', x, ',', y, ' area ', width * height)
    end
end;

{ A value parameter is a copy, even when the original changes during the call. }
procedure Aliased(before: Point; var after: Point);
begin
  after.x := 100;
  writeln(before.x, ' ', after.x)
end;

procedure ChangeP; begin p.y := 200 end;
procedure AliasedGlobal(before: Point); begin ChangeP; writeln(before.y, ' ', p.y) end;

begin
  shapes := Samples;
  i := 1; x := -1;
  with shapes[i] do begin i := 2; centre := Moved(centre, 10); name := 'unicycle' end;
  for i := 1 to 2 do Show(shapes[i]);
  p := Moved(Moved(Origin, 1), 2); q := p; q.x := 9;
  with Moved(q, 1) do writeln(x, ' ', y);
  writeln(p.x, ' ', p.y, ' ', Moved(q, 5).x, ' ', x);
  Aliased(p, p); AliasedGlobal(p);
  b.whole := $01020304; writeln(b.part[0], b.part[3]);
  p := default(Point);
  writeln(p.x, ' ', sizeof(Shape), ' ', sizeof(Bytes), ' ', sizeof(Tight), ' ', sizeof(Loose))
end.
