{ The commonest routines of `math`, `sysutils` and `strutils`. }
program Units;
uses SysUtils, Math, StrUtils;
var
  i, q, m: integer; r: real; s: string;
begin
  i := 7; r := 1234.5678;
  writeln(max(i, 9), min(i, -2), max(r, 2.5):8:2, Math.min(r, i):5:1, sign(-r), sign(i - 7));
  writeln(floor(-r), ceil(r), power(2, i):6:1, intpower(r, 2):12:2, i ** 3, 2.0 ** i:7:1);
  writeln(log10(r):0:6, log2(r):10:6, logn(3, 81):5:1, tan(1):9:6, hypot(3, 4):4:1, arctan2(1, -1):9:6);
  writeln(arcsin(0.5):0:6, radtodeg(pi / 4):5:1, degtorad(90):9:6, roundto(r, -2):10:4, roundto(r, 2):7:1);
  divmod(47, i, q, m);
  writeln(q, m, inrange(i, 1, 7), ensurerange(i, 10, 20), ifthen(i > 5, 1, 2), ifthen(i > 9, 'yes', 'no'));
  writeln(r < infinity, isnan(nan), isinfinite(r), infinity:5);
  writeln(inttostr(-i) + '!', strtoint('42') + 1, strtointdef('x', -1), strtofloat('2.5'):4:1, inttohex(255, 4));
  writeln(trystrtoint('12', i), i, trystrtoint('1 2', q), booltostr(true), booltostr(i < 0, true));
  writeln(floattostr(r), ' ', floattostr(1 / 3), ' ', floattostr(1e15), ' ', floattostr(-0.000001234), ' ', floattostr(0));
  writeln(floattostrf(r, ffFixed, 8, 2), ' ', floattostrf(r, ffNumber, 8, 1), ' ', floattostrf(r, ffExponent, 3, 2));
  writeln(formatfloat('0.00', r), ' ', formatfloat('#,##0.0#', -r * 1000), ' ', formatfloat('000', 7), ' ', formatfloat('#.##', 0.5));
  writeln(format('%5d|%-5d|%.3d|%x|%s|%6s|%-6.2s|%%', [1, -2, 3, 255, 'c', 'text', 'text']));
  writeln(format('%f|%10.1f|%n|%.3e|%.6g|%*d|%0:.0f', [r, -r, r, r, r, 4, i]));
  s := '  Mixed Case ';
  writeln('[', trim(s), '][', trimleft(s), '][', trimright(s), ']', uppercase(s), lowercase(s));
  s := trim(s);
  writeln(leftstr(s, 3), rightstr(s, 4), midstr(s, 2, 2), reversestring(s), dupestring('ab', 3), posex('e', s, 5));
  writeln(comparestr('a', 'c'), comparetext('ABC', 'abc'), sametext(s, 'MIXED case'), quotedstr('it''s'));
  writeln(stringreplace('a-A-a', 'a', 'xy', [rfReplaceAll]), stringreplace('A-a', 'a', '', [rfIgnoreCase]));
  writeln(sum([r, 0.5]):0:2, mean([1.0, r]):7:1, maxvalue([r, -r]):7:1, minintvalue([4, i, -9]), iszero(r), samevalue(r, 1234, 1));
  writeln(inttohex(integer(-i), 2), ' ', inttohex(int64(-i), 2), ' ', inttohex(i), ' ', inttohex(byte(i)));
  writeln(booltostr(i > 0, i > 0), booltostr(i < 0, i > 0), booltostr(i > 0, i < 0), booltostr(false, 'y', 'n'));
  writeln(padleft('a', 3), padright('b', 3), padleft('long', 2), ifthen(i < 0, 'no'), ifthen(i < 0, 5));
  r := 1234567.891;
  writeln(max(r, 0.5):0:3, ' ', max(r, 0.1):0:3, ' ', ifthen(true, r, 0):0:3, ' ', ensurerange(r, 0, 1e9):0:3);
  randseed := 42;
  for i := 1 to 5 do write(random(100), ' ');
  writeln(random:0:8, ' ', random(i * 1000), ' ', randomrange(10, 20));
  randseed := 42; for i := 1 to 700 do q := random(1000); writeln(q)
end.
