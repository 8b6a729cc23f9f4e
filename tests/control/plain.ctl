* Every rule of the plain grammar, with the spellings that it keeps.
total := 007 - -(count + 2) * 3 / limit;
WHILE (count) < 10 AND NOT (total = 0 OR (limit != 1 AND count >= 2)) DO
  {
    IF total <= limit THEN REPEAT total := total + 1; UNTIL (total > limit); FIN IF;
    IF NOT NOT count > 3 THEN { }; ELSE fin := not - 1; FIN IF;
    CASE (count * 2) OF
      CASO 0 : WHILE count < 1 DO count := count + 1; FIN WHILE;
      CASO (limit) : CASE total OF FIN CASE;
      OTHERWISE count := count + 1;
    FIN CASE;
  };
FIN WHILE;
