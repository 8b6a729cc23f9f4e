{ A search tree and a sorted list, built, walked and freed. }
program linked;
type
  link = ^node;
  node = record key: longint; left, right: link end;
var tree, list, item, before: link; n, i, turn: longint; total, seed: int64;

function make(key: longint): link;
var fresh: link;
begin
  new(fresh);
  fresh^.key := key; fresh^.left := nil; fresh^.right := nil;
  make := fresh
end;

procedure add(var tree: link; key: longint);
begin
  if tree = nil then tree := make(key)
  else if key < tree^.key then add(tree^.left, key)
  else if key > tree^.key then add(tree^.right, key)
end;

function height(tree: link): longint;
var left, right: longint;
begin
  if tree = nil then exit(0);
  left := height(tree^.left);
  right := height(tree^.right);
  if left > right then height := left + 1 else height := right + 1
end;

procedure release(tree: link);
begin
  if tree <> nil then
  begin
    release(tree^.left);
    release(tree^.right);
    dispose(tree)
  end
end;

begin
  read(n);
  seed := 1;
  for turn := 1 to 100 do
  begin
    tree := nil;
    for i := 1 to n do
    begin
      seed := seed * 48271 mod 2147483647;
      add(tree, seed mod 1000000)
    end;
    total := total + height(tree);
    release(tree)
  end;
  list := make(-1);
  for i := 1 to n div 2 do
  begin
    item := make(i * 7919 mod 10007);
    before := list;
    while (before^.right <> nil) and (before^.right^.key < item^.key) do before := before^.right;
    item^.right := before^.right;
    before^.right := item
  end;
  while list <> nil do
  begin
    total := (total * 3 + list^.key) mod 1000003;
    list := list^.right
  end;
  writeln(total)
end.
