READ limit;
count := 0;
FOR n := 2 TO limit DO {
  d := 2;
  WHILE d * d <= n AND n % d > 0 DO d := d + 1; FIN WHILE;
  IF d * d > n THEN count := count + 1; FIN IF;
}; FIN FOR;
WRITE count;
