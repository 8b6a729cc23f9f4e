{ Greatest common divisors, powers with a modulus, and sums of digits. }
program arithmetic;
var n, a, b: longint; divisors, witnesses, digits: int64;

function gcd(a, b: longint): longint;
begin
  if b = 0 then gcd := a else gcd := gcd(b, a mod b)
end;

function power(base, exponent, modulus: int64): int64;
begin
  result := 1;
  while exponent > 0 do
  begin
    if odd(exponent) then result := result * base mod modulus;
    base := base * base mod modulus;
    exponent := exponent div 2
  end
end;

function digitsum(n: longint): longint;
begin
  result := 0;
  while n > 0 do
  begin
    result := result + n mod 10;
    n := n div 10
  end
end;

begin
  read(n);
  for a := 1 to n do
    for b := 1 to n do divisors := divisors + gcd(a, b);
  for a := 1 to 200 * n do
    if power(2, 2 * a, 2 * a + 1) = 1 then inc(witnesses);
  for a := 1 to 3 * n * n do digits := digits + digitsum(a);
  writeln(divisors, ' ', witnesses, ' ', digits)
end.
