{ Short strings. }
program ShortStrings;
const
  Greeting = 'Hello' + ', ' + 'world';
type
  Brief = string[5];
var
  s, t: string; b: Brief; c: char; i, code: integer; r: real; w: word;

function Reversed(s: string): string;
begin
  if s = '' then Reversed := '' else Reversed := Reversed(copy(s, 2, 255)) + s[1]
end;

procedure Shout(s: string);
var k: integer;
begin
  for k := 1 to length(s) do s[k] := upcase(s[k]);
  writeln(s)
end;

procedure Cut(b: Brief); begin writeln(b, length(b)) end;
procedure Extend(var s: string; const tail: string); begin s := s + tail + tail end;

begin
  s := Greeting; b := s; c := '!';
  writeln(s, length(s):3, b:7, '|', Greeting[8], high(b), sizeof(b), ord(s[0]));
  t := c; t := t + c + s + c; t := c + t; writeln(t);
  writeln(copy(s, 8, 3), '|', copy(s, 11, 50), '|', copy(s, 0, 2), '|', copy(s, 40, 1), '|', copy(s, 3, -1));
  writeln(pos('world', s), pos('o', s), pos('', s), pos('x', s), pos('o', s, 6), pos(c, t));
  insert('big ', s, 8); insert('>', s, -3); insert('<', s, 99); writeln(s);
  delete(s, 1, 1); delete(s, 11, 99); delete(s, 0, 2); delete(s, 3, 0); writeln(s);
  insert('123', b, 2); writeln(b, concat(b, '-', c));
  writeln('abc' < 'abd', s < 'Hello', s > '', 'a' < s, b = 'H123e', c = s, s <> t, 'Z' < 'a');
  Shout(s); Cut(s); writeln(s, ' ', Reversed(s), ' ', upcase(s), lowercase(s));
  t := 'ab'; Extend(t, 'c'); t := t + t; t := 'x' + t; writeln(t);
  b := 'ab'; b := '<' + b + '-' + b; write(b); b := '123' + b + b; write(b); b := t + b; writeln(b);
  for i := 1 to 300 do t := t + chr(48 + i mod 10);
  writeln(length(t), t[255], length(t + t));
  setlength(t, 3); write(t); t[0] := #2; writeln(t, stringofchar('-', 3), space(2), '|');
  str(-42:6, s); str(true, t); writeln(s, t); writestr(s, 1, c:2, 2.5:4:1); writeln(s);
  val('123', i, code); write(i, ' ', code, ' '); val('12x', i, code); write(i, ' ', code, ' ');
  val(' $1F', i, code); write(i, ' ', code, ' '); val('', i, w); write(w, ' ');
  val('-1.5e2', r, code); write(r:0:1, ' ', code, ' '); val('1,5', r, code); writeln(code);
  writeln(binstr(10, 6), ' ', hexstr(255, 4), ' ', octstr(8, 3))
end.
