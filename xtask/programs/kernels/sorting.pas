{ Quicksort, merge sort and heapsort. }
program sorting;
type list = array[1..1000000] of longint;
var a, spare: list; n: longint; seed: int64;

procedure fill;
var i: longint;
begin
  for i := 1 to n do
  begin
    seed := (seed * 1103515245 + 12345) mod 2147483648;
    a[i] := seed div 128
  end
end;

procedure exchange(var x, y: longint);
var kept: longint;
begin
  kept := x; x := y; y := kept
end;

procedure quicksort(var a: list; first, last: longint);
var i, j, pivot: longint;
begin
  i := first; j := last; pivot := a[(first + last) div 2];
  repeat
    while a[i] < pivot do i := i + 1;
    while a[j] > pivot do j := j - 1;
    if i <= j then
    begin
      exchange(a[i], a[j]);
      i := i + 1; j := j - 1
    end
  until i > j;
  if first < j then quicksort(a, first, j);
  if i < last then quicksort(a, i, last)
end;

procedure mergesort(first, last: longint);
var middle, i, j, k: longint;
begin
  if first >= last then exit;
  middle := (first + last) div 2;
  mergesort(first, middle);
  mergesort(middle + 1, last);
  i := first; j := middle + 1;
  for k := first to last do
    if (j > last) or (i <= middle) and (a[i] <= a[j]) then
    begin spare[k] := a[i]; inc(i) end
    else
    begin spare[k] := a[j]; inc(j) end;
  for k := first to last do a[k] := spare[k]
end;

procedure heapsort;
var i: longint;

  procedure sift(root, last: longint);
  var child: longint;
  begin
    while 2 * root <= last do
    begin
      child := 2 * root;
      if (child < last) and (a[child] < a[child + 1]) then child := child + 1;
      if a[root] >= a[child] then exit;
      exchange(a[root], a[child]);
      root := child
    end
  end;

begin
  for i := n div 2 downto 1 do sift(i, n);
  for i := n downto 2 do
  begin
    exchange(a[1], a[i]);
    sift(1, i - 1)
  end
end;

begin
  read(n);
  fill; quicksort(a, 1, n); writeln(a[n div 3]);
  fill; mergesort(1, n); writeln(a[n div 3]);
  fill; heapsort; writeln(a[n div 3])
end.
