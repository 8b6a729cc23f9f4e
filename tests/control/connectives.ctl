* One digit for each connective, for each pair of truth values.
FOR p := 0 TO 1 DO FOR q := 0 TO 1 DO
  { row := 9;
    IF p AND q THEN row := row * 10 + 1; ELSE row := row * 10; FIN IF;
    IF p OR q THEN row := row * 10 + 1; ELSE row := row * 10; FIN IF;
    IF p NAND q THEN row := row * 10 + 1; ELSE row := row * 10; FIN IF;
    IF p NOR q THEN row := row * 10 + 1; ELSE row := row * 10; FIN IF;
    IF p XOR q THEN row := row * 10 + 1; ELSE row := row * 10; FIN IF;
    IF p IMPLIES q THEN row := row * 10 + 1; ELSE row := row * 10; FIN IF;
    WRITE row; };
FIN FOR; FIN FOR;
* A right side that is skipped cannot fault, under any scheme.
zero := 0;
IF zero != 0 AND 1 / zero = 1 OR [zero = 0 OR 1 % zero = 1] THEN WRITE 1; FIN IF;
* IMPLIES groups to the right.
IF FALSE IMPLIES TRUE IMPLIES FALSE THEN WRITE 2; FIN IF;
* XOR needs both sides.
IF TRUE XOR 1 / zero = 1 THEN WRITE 3; FIN IF;
