{ Every statement. }
program Statements;
label 10, again, done;
var
  i, j, limit: integer; b: byte; c: char; answer: string;

function FirstAbove(limit: integer): integer;
var k: integer;
begin
  for k := 1 to 100 do
    if k * k > limit then exit(k);
  result := -1
end;

procedure Early(leaves: boolean);
begin
  if leaves then exit;
  writeln('stayed')
end;

begin
  for i := -1 to 12 do
    case i of
      0: write('zero ');
      1, 2, 3: write('few ');
      4..6, 9: write('some ');
      7: ;
      8: begin write('eight'); write(' ') end
    else
      write('other'); write(' ')
    end;
  writeln;
  for c in 'a1 Z' do
    case c of
      'a'..'z', 'A'..'Z': write('letter ');
      '0'..'9': write('digit ');
      otherwise write('sign ')
    end;
  writeln;
  answer := 'no';
  case answer + 't' of
    'yes', 'y': writeln('agreed');
    'n'..'nz': writeln('refused')
  else writeln('unclear')
  end;
  if i > 5 then if i > 50 then writeln('huge') else writeln('dangling else');
  limit := 3;
  for i := 1 to limit do begin limit := 10; write(i) end;
  for i := 5 to 4 do write('never');
  for b := 254 to 255 do write(b:4);
  writeln;
  for i := 1 to 5 do
  begin
    if i = 2 then continue;
    j := 0;
    repeat
      inc(j);
      if j = 2 then continue;
      if j > i then break;
      write(i, j, ' ')
    until j >= 3;
    if i = 4 then break
  end;
  writeln(i);
  while i > 0 do begin dec(i); if odd(i) then continue; write(i) end;
again:
  inc(i);
  if i < 3 then goto again;
  for j := 1 to 9 do if j = i then goto 10;
  writeln('skipped');
10: writeln(' ', j, FirstAbove(50), FirstAbove(10000));
  Early(true); Early(false);
  goto done;
  writeln('skipped');
done:
  halt(7);
  writeln('halted')
end.
