{ Counts made-up words in a hash table with open addressing. }
program hashing;
const slots = 65521;
type short = string[11];
var
  table: array[0..slots - 1] of record name: short; count: longint end;
  n, i, rest, distinct: longint; total, seed: int64; name: short;

function hash(const name: short): longint;
var i: longint; sum: int64;
begin
  sum := 5381;
  for i := 1 to length(name) do sum := sum * 33 + ord(name[i]);
  hash := sum mod slots
end;

function note(const name: short): longint;
var slot: longint;
begin
  slot := hash(name);
  while (table[slot].count > 0) and (table[slot].name <> name) do slot := (slot + 1) mod slots;
  if table[slot].count = 0 then
  begin
    table[slot].name := name;
    inc(distinct)
  end;
  inc(table[slot].count);
  note := table[slot].count
end;

begin
  read(n);
  for i := 1 to n do
  begin
    seed := (seed * 1664525 + 1013904223) and $FFFFFFFF;
    rest := (seed shr 8) mod 30000 * 7717;
    name := '';
    while rest > 0 do
    begin
      name := name + chr(ord('a') + rest mod 26);
      rest := rest div 26
    end;
    total := total + note(name) + length(name)
  end;
  writeln(distinct, ' ', total)
end.
