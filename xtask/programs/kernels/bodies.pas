{ Planets under gravity: real arithmetic over records. }
program planets;
const count = 6;
type
  vector = record x, y, z: real end;
  body = record place, speed: vector; mass: real end;
var bodies: array[1..count] of body; steps, i: longint;

procedure add(var total: vector; v: vector; factor: real);
begin
  total.x := total.x + v.x * factor;
  total.y := total.y + v.y * factor;
  total.z := total.z + v.z * factor
end;

procedure advance(time: real);
var i, j: longint; d: vector; square, pull: real;
begin
  for i := 1 to count do
    for j := i + 1 to count do
    begin
      d.x := bodies[i].place.x - bodies[j].place.x;
      d.y := bodies[i].place.y - bodies[j].place.y;
      d.z := bodies[i].place.z - bodies[j].place.z;
      square := sqr(d.x) + sqr(d.y) + sqr(d.z) + 0.5;
      pull := time / (square * sqrt(square));
      add(bodies[i].speed, d, -bodies[j].mass * pull);
      add(bodies[j].speed, d, bodies[i].mass * pull)
    end;
  for i := 1 to count do
    with bodies[i] do add(place, speed, time)
end;

begin
  read(steps);
  bodies[1].mass := 100;
  for i := 2 to count do
    with bodies[i] do
    begin
      place.x := 4 * (i - 1);
      place.z := i mod 2;
      speed.y := 6 - i / 2;
      mass := 0.0078125
    end;
  for i := 1 to steps do advance(0.0009765625);
  writeln(bodies[2].place.x:0:4, ' ', bodies[count].place.y:0:4)
end.
