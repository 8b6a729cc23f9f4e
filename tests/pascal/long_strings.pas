{$mode objfpc}{$H+}
{ Long strings are values, wherever they are kept. }
program LongStrings;
type
  Person = record name: string; nicknames: array [1..2] of string; age: integer end;
  Link = ^Node;
  Node = record who: Person; next: Link end;
const
  Days: array [1..2] of string = ('Monday', 'Tuesday');
var
  s, t: string; short: string[4]; most: shortstring; a, b: Person; people: array [1..3] of Person;
  start: string = 'initial'; list, old: Link; i: integer; c: char;

function Repeated(const text: string; times: integer): string;
begin
  result := '';
  while times > 0 do begin result += text; dec(times) end
end;

function Renamed(p: Person; name: string): Person;
var spare: string = '?';
begin
  p.nicknames[1] := p.name + spare; p.name := name; name[1] := '*';
  exit(p)
end;

begin
  writeln(length(s), s = '', '[', s, ']', start, Days[2]);
  s := Repeated('abc', 200); t := s; t[1] := 'X';
  writeln(length(s), copy(s, 1, 4), copy(t, 1, 4), s[600], pos('cX', s + t), s > t, high(s));
  for i := 1 to 2000 do s := s + chr(97 + i mod 26);
  delete(s, 4, 2590); insert(s, s, 3); short := s; writeln(s, ' ', short, ' ', short + s);
  setlength(s, 3); s := s + s + s; for c in s do write(upcase(c)); writeln;
  a.name := 'Ada'; a.nicknames[2] := 'Countess'; b := a; b.name[1] := 'I'; b.nicknames[2] += '!';
  people[2] := Renamed(b, 'Grace'); people[3] := people[2]; people[2] := people[1];
  writeln(a.name, a.nicknames[2], b.name, people[2].name, people[3].name, people[3].nicknames[1]);
  list := nil;
  for i := 1 to 3 do
  begin
    new(old); old^.who := Renamed(a, Repeated('n', i)); old^.next := list; list := old
  end;
  while list <> nil do
  begin
    write(list^.who.name, ' '); old := list; list := list^.next; dispose(old)
  end;
  { Short strings that are joined stay short, wherever they go. }
  most := Repeated('m', 200); s := most + most; t := most + most + s; writeln(length(s), length(t));
  s := 'abcdef'; s := copy(s, 3, 3); t := copy(s, 2, 9); s := copy(s, 9, 1); writeln(t, length(s));
  writeln(sizeof(s))
end.
