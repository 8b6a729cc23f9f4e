{ Dijkstra's shortest paths, and a search through a maze. }
program graphs;
const
  max = 1000;
  rowmove: array[1..4] of longint = (0, 1, 0, -1);
  columnmove: array[1..4] of longint = (1, 0, -1, 0);
type square = record row, column: longint end;
var
  weight, steps: array[1..max, 1..max] of longint;
  queue: array[1..max * max] of square;
  n, i, j: longint; total, seed: int64;

function dijkstra(source: longint): longint;
var distance: array[1..max] of longint; done: array[1..max] of boolean; i, turn, best: longint;
begin
  for i := 1 to n do
  begin
    distance[i] := 1000000000; done[i] := false
  end;
  distance[source] := 0;
  for turn := 1 to n do
  begin
    best := 0;
    for i := 1 to n do
      if not done[i] and ((best = 0) or (distance[i] < distance[best])) then best := i;
    done[best] := true;
    for i := 1 to n do
      if distance[best] + weight[best, i] < distance[i] then
        distance[i] := distance[best] + weight[best, i]
  end;
  dijkstra := distance[n]
end;

function flood(wall: longint): longint;
var head, tail, way, r, c: longint; here: square;
begin
  for r := 1 to n do
    for c := 1 to n do steps[r, c] := -1;
  steps[n div 2, n div 2] := 0;
  head := 1; tail := 1;
  queue[1].row := n div 2; queue[1].column := n div 2;
  while head <= tail do
  begin
    here := queue[head];
    inc(head);
    for way := 1 to 4 do
    begin
      r := here.row + rowmove[way];
      c := here.column + columnmove[way];
      if (r >= 1) and (r <= n) and (c >= 1) and (c <= n) and (steps[r, c] < 0) and (weight[r, c] >= wall) then
      begin
        steps[r, c] := steps[here.row, here.column] + 1;
        inc(tail);
        queue[tail].row := r; queue[tail].column := c
      end
    end
  end;
  flood := tail
end;

begin
  read(n);
  seed := 1;
  for i := 1 to n do
    for j := 1 to n do
    begin
      seed := seed * 48271 mod 2147483647;
      weight[i, j] := seed mod 1000 + 1
    end;
  for i := 1 to 50 do total := total + dijkstra(i);
  for i := 0 to 4 do total := total + flood(50 * i);
  writeln(total)
end.
