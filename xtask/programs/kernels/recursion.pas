{ Fibonacci numbers, Ackermann's function and the towers of Hanoi. }
program recursion;
var n: longint; moves: int64;

function fib(n: longint): longint;
begin
  if n < 2 then fib := n else fib := fib(n - 1) + fib(n - 2)
end;

function ackermann(m, n: longint): longint;
begin
  if m = 0 then ackermann := n + 1
  else if n = 0 then ackermann := ackermann(m - 1, 1)
  else ackermann := ackermann(m - 1, ackermann(m, n - 1))
end;

procedure hanoi(n, source, target, via: longint);
begin
  if n > 0 then
  begin
    hanoi(n - 1, source, via, target);
    moves := moves + source;
    hanoi(n - 1, via, target, source)
  end
end;

begin
  read(n);
  hanoi(n - 14, 1, 3, 2);
  writeln(fib(n), ' ', ackermann(3, n div 4), ' ', moves)
end.
