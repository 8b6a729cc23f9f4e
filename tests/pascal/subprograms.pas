{ Nesting, recursion, forward declarations, parameters, overloads. }
program Subprograms;
var
  x, y: integer;

function IsOdd(n: integer): boolean; forward;
function IsEven(n: integer): boolean; begin IsEven := (n = 0) or IsOdd(n - 1) end;
function IsOdd(n: integer): boolean; begin IsOdd := (n <> 0) and IsEven(n - 1) end;

{ Each call has its own locals, and the inner subprograms see those of the latest. }
function Outer(depth: integer; var calls: integer): string;
var trail: string[20];

  procedure Middle(mark: char);
  var count: integer;

    procedure Inner;
    begin
      inc(calls); inc(count);
      trail := trail + mark;
      if count < depth then Inner
    end;

  begin
    count := 0;
    Inner;
    if (depth > 1) and (mark = 'a') then writeln(Outer(depth - 1, calls));
    Inner;
    Outer := trail
  end;

begin
  trail := chr(48 + depth);
  Middle('a'); Middle('b')
end;

function Factorial(n: integer): int64;
begin
  Factorial := 1;
  if n > 1 then Factorial := Factorial * n * Factorial(n - 1)
end;

function Depth(n: integer): integer;
begin
  if n = 0 then result := 0 else result := Depth(n - 1) + 1
end;

procedure Swap(var a, b: integer);
var x: integer;
begin
  x := a; a := b; b := x
end;

procedure Split(const n: integer; out tens, ones: integer; base: integer = 10);
begin
  tens := n div base; ones := n mod base
end;

function Ticket: integer;
const Issued: integer = 100;
begin
  inc(Issued); Ticket := Issued
end;

procedure Tell(n: integer); overload; begin write('integer ') end;
procedure Tell(r: real); overload; begin write('real ') end;
procedure Tell(c: char); overload; begin write('char ') end;
procedure Tell(const s: string; ending: string = '.'); overload; begin writeln(s, ending) end;

{ A standard name is free to be declared again. }
function Length(n: integer): integer;
begin
  Length := system.length('four') * n
end;

begin
  writeln(IsEven(10), IsOdd(10), ' ', Factorial(20), ' ', Depth(100000));
  writeln(Outer(3, x)); writeln(x);
  Split(47, x, y); Swap(x, y); write(x, y); Split(47, x, y, 16); writeln(' ', x, y);
  Ticket; Ticket(); writeln(Ticket, ' ', LENGTH(2));
  Tell(1); Tell(x / 2); Tell('c'); Tell('string'); Tell('string', '!')
end.
