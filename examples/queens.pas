{ Places eight queens so that none attacks another, and shows the first way found. }
program Queens;
const
  Size = 8;
type
  Line = 1..Size;
  Lines = set of 0..2 * Size;
var
  column: array [Line] of Line;
  solutions: integer;

procedure Show;
var
  row, place: Line;
begin
  for row in Line do
  begin
    for place in Line do
      if place = column[row] then write(' Q') else write(' .');
    writeln
  end
end;

procedure Place(row: integer; taken, rising, falling: Lines);
var
  c: Line;
begin
  if row > Size then
  begin
    inc(solutions);
    if solutions = 1 then Show;
    exit
  end;
  for c in Line do
    if not ((c in taken) or (row + c in rising) or (row - c + Size in falling)) then
    begin
      column[row] := c;
      Place(row + 1, taken + [c], rising + [row + c], falling + [row - c + Size])
    end
end;

begin
  Place(1, [], [], []);
  writeln(solutions, ' solutions')
end.
