{ A stack machine that sums squares. }
program dispatch;
type operation = (constant, load, store, add, multiply, mask, less, jumpif, stop);
var
  code: array[1..40] of record action: operation; operand: longint end;
  values: array[1..64] of int64;
  cells: array[0..7] of int64;
  size, depth, next: longint;
  running: boolean;

procedure emit(action: operation; operand: longint);
begin
  size := size + 1;
  code[size].action := action;
  code[size].operand := operand
end;

procedure put(value: int64);
begin
  depth := depth + 1;
  values[depth] := value
end;

function take: int64;
begin
  take := values[depth];
  depth := depth - 1
end;

begin
  read(cells[2]);
  emit(load, 1); emit(load, 0); emit(load, 0); emit(multiply, 0); emit(add, 0);
  emit(constant, 1048575); emit(mask, 0); emit(store, 1);
  emit(load, 0); emit(constant, 1); emit(add, 0); emit(store, 0);
  emit(load, 0); emit(load, 2); emit(less, 0); emit(jumpif, 1); emit(stop, 0);
  next := 1;
  running := true;
  while running do
    with code[next] do
    begin
      next := next + 1;
      case action of
        constant: put(operand);
        load: put(cells[operand]);
        store: cells[operand] := take;
        add: put(take + take);
        multiply: put(take * take);
        mask: put(take and take);
        less: begin depth := depth - 1; values[depth] := ord(values[depth] < values[depth + 1]) end;
        jumpif: if take <> 0 then next := operand;
        stop: running := false
      end
    end;
  writeln(cells[1])
end.
