{ Dynamic arrays that grow and shrink, also while they are in use. }
program GrowingArrays;
type
  Words = array of ansistring;
  Node = record key: integer; name: ansistring; children: array of Node end;
var
  w, shared: Words; counts: array of integer; root, twin: Node; nodes: array of Node; i: integer;

procedure Show(const list: Words);
var s: ansistring;
begin
  for s in list do write(s, ' ');
  writeln('(', length(list), ')')
end;

procedure Grow(var n: Node; depth: integer);
var k: integer;
begin
  n.key := depth; n.name := stringofchar('n', depth);
  setlength(n.children, depth);
  for k := 0 to depth - 1 do Grow(n.children[k], k)
end;

function Weight(const n: Node): integer;
var child: Node;
begin
  result := n.key + length(n.name);
  for child in n.children do result += Weight(child)
end;

function Added: integer;
begin
  setlength(counts, length(counts) + 100); setlength(nodes, length(nodes) + 100); Added := 3
end;

procedure Fill(out list: Words; out s: ansistring; before: ansistring);
begin
  writeln(length(list), length(s), before);
  list := ['filled']; s := s + '!'
end;

var
  s: ansistring;
begin
  for i := 1 to 6 do insert(stringofchar(chr(96 + i), i), w, length(w) div 2);
  Show(w);
  shared := w; delete(w, 1, 2); insert('x', w, 0); Show(w); Show(shared);
  delete(w, 0, 1); delete(w, high(w), 5); delete(w, -1, 2); delete(w, 9, 1); Show(w);
  setlength(w, 5); insert(['y', 'z'], w, 1); Show(w);
  delete(w, 2, 4); insert(copy(w), w, 1); Show(w);
  Show(concat(w, ['and'], shared)); shared := concat(shared, shared); Show(shared);
  while length(w) > 0 do delete(w, 0, 1);
  writeln(w = nil);
  Grow(root, 4); twin := root; write(Weight(root), ' ');
  root := root.children[3]; delete(twin.children, 1, 1); writeln(Weight(root), ' ', Weight(twin));
  Added; inc(counts[0], Added); counts[0] += Added; setlength(nodes[0].children, Added);
  writeln(counts[0], length(nodes[0].children));
  s := 'old'; Fill(shared, s, 'given'); Show(shared); writeln(s)
end.
