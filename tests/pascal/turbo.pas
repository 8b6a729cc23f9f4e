{$MODE TP}
{ In Turbo Pascal's mode an integer has 16 bits, { comments do not nest, and `result` is just a name. }
program Turbo(input, output);
type
  Test = function (n: integer): boolean;
var
  result, calls: integer;

function Small(n: integer): boolean; far; forward;

function Countdown: integer;
begin
  inc(calls);
  if calls < 3 then Countdown := Countdown + 1 else Countdown := result
end;

function Small;
begin
  Small := n < 10
end;

procedure Apply(t: Test); begin writeln(t(5), t(50)) end;

begin
  result := maxint; inc(result);
  writeln(result, ' ', sizeof(integer), ' ', Countdown);
  Apply(Small)
end.
