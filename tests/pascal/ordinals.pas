{ Characters, booleans, enumerations and subranges. }
program Ordinals;
type
  Day = (Mon, Tue, Wed, Thu, Fri, Sat, Sun);
  Weekday = Mon..Fri;
  Digit = '0'..'9';
  Coin = (Penny = 1, Nickel = 5, Dime = 10);
  Small = -5..5;
var
  d: Day; w: Weekday; c: char; b: boolean; g: Digit; k: Coin; name: string;
  calls: integer; mark: 1..10;

function Counted(truth: boolean): boolean;
begin
  inc(calls);
  Counted := truth
end;

begin
  for d := low(Day) to high(Day) do write(d, '=', ord(d), ' ');
  writeln;
  for w in Weekday do write(w:5, '|');
  writeln;
  writeln(succ(Mon), pred(Sun), Day(3), Sat > Fri, low(Small), high(Weekday), sizeof(Day), sizeof(Small));
  d := Mon; inc(d, 2); dec(d); str(d, name); writeln(name);
  k := Nickel; writeln(k, ord(k), ord(high(Coin)));
  for c := 'e' downto 'a' do write(c, upcase(c), chr(ord(c) + 1):2);
  writeln(#65#$42'C', '''', 'it''s', lowercase('Q'), upcase('1'));
  c := ^M; writeln(ord(c), ord(^g), c = #13);
  for g := low(Digit) to '3' do write(ord(g) - ord('0'));
  for b := false to true do write(b:6, ord(b), not b, b xor true, b < true);
  writeln;
  { A comparison that the type decides is not made, whatever the variable holds. }
  mark := calls; writeln(mark, mark >= 1, 0 = mark, mark < 5, mark = calls);
  b := Counted(false) and Counted(true); b := Counted(true) or Counted(true);
  writeln(calls);
  {$B+}
  b := Counted(false) and Counted(true);
  writeln(calls, boolean(1), char(66), byte('a'))
end.
