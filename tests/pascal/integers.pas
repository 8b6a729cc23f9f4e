{ Integers compute in 64 bits and wrap when stored. Shifts and bitwise operators stay narrower. }
program Integers;
const
  Big = 2000000000;
  Mask = $FF and not %1010 or &100;
  Derived = (Big div 7) mod 1000 - abs(-3) + ord('A');
var
  s8: shortint; u8: byte; s16: smallint; u16: word;
  i, j: integer; c: cardinal; wide: int64; q: qword;
begin
  i := Big; j := 3; c := 4000000000; u8 := 200; u16 := 60000; s16 := -3; s8 := -128;
  wide := 7; q := 18446744073709551615;
  writeln(Mask, ' ', Derived, ' ', maxint, ' ', low(int64), ' ', high(qword));
  writeln(i + i, ' ', i * i, ' ', sqr(i), ' ', c * c, ' ', c - i * 3, ' ', u8 - u16, ' ', -c);
  writeln(not u8, ' ', not j, ' ', not 5, ' ', c xor j, ' ', c or s16, ' ', c and s16);
  writeln(j shl 31, ' ', j shl 33, ' ', u8 shl 25, ' ', s16 shr 1, ' ', -j shr 1, ' ', 1 shl 40);
  writeln(-7 div 2, ' ', -7 mod 2, ' ', 7 mod -j, ' ', s16 div 2, ' ', q div 10, ' ', q mod 10);
  writeln(q > wide, ' ', c > s16, ' ', u8 = 200, ' ', u8 = -56, ' ', q - 1);
  i := i + i; u8 := u8 + 100; dec(s8); inc(u16, 10000); c := c + c;
  writeln(i, ' ', u8, ' ', s8, ' ', u16, ' ', c);
  writeln(byte(i), ' ', shortint(200), ' ', word(s16), ' ', int64(c) * 2, ' ', integer(c));
  writeln(abs(s16), ' ', abs(i), ' ', odd(s16), ' ', odd(u8), ' ', succ(j), ' ', pred(-j));
  writeln(hi(u16), ' ', lo(u16), ' ', hi(c), ' ', lo(u8));
  j += 4; j *= j; j -= 9;
  writeln(j, j:5, -j:5, j:1, '|');
  writeln(sizeof(s8), sizeof(s16), sizeof(integer), sizeof(wide), sizeof(boolean), sizeof(real))
end.
