READ n;
product := 1;
WHILE n > 1 DO {
  product := product * n;
  n := n - 1;
}; FIN WHILE;
WRITE product;
