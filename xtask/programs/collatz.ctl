READ limit;
total := 0;
FOR start := 1 TO limit DO {
  n := start;
  WHILE n > 1 DO {
    IF n % 2 = 0 THEN n := n / 2; ELSE n := 3 * n + 1; FIN IF;
    total := total + 1;
  }; FIN WHILE;
}; FIN FOR;
WRITE total;
