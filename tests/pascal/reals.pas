{ Reals, and the ways of writing them. }
program Reals;
const
  Half = 0.5;
  Circle = 2 * pi;
  Rounded = round(2.5) + trunc(-7.9);
var
  r, zero: real; s: single; n: integer; text: string;
begin
  r := 123.456; s := 1.5; n := 10; zero := 0;
  writeln(r); writeln(-r); writeln(s); writeln(zero); writeln(Half);
  writeln(r:0, '|', r:10, '|', r:12, '|', r:30, '|', s:12);
  writeln(r:0:0, '|', r:8:2, '|', -r:0:1, '|', r:0:20, '|', r:3:-1);
  r := 2.675; write(r:0:2, ' '); r := 1.005; write(r:0:2, ' '); r := 0.5; write(r:0:0, ' ');
  r := 9.9999; write(r:0:2, ' '); r := -0.001; write(r:0:2, ' '); r := 0.006; writeln(r:0:2);
  r := 1e20; writeln(r:0:2); r := 1e300; writeln(r:0:2); r := 1.5e-300; writeln(r);
  writeln(n / 4, n / 3);
  { An integer and a constant that a single holds exactly are computed as singles. }
  r := n / 3.0; writeln(r, n * Half);
  r := 2; writeln(sqrt(r), sqr(r), abs(-r));
  writeln(sin(r):0:10, cos(r):14:10, arctan(r):14:10, exp(r):14:10, ln(r):14:10, Circle:14:10);
  r := -2.75; writeln(int(r):0:2, frac(r):6:2, trunc(r):3, round(r):3, Rounded:3);
  for n := -3 to 3 do write(round(n + Half):3);
  writeln;
  s := 0.1; r := s; writeln(s, r, s:14:10);
  r := 1 / 3; str(r:8:3, text); writeln('[', text, ']', r < 0.34, n > r)
end.
