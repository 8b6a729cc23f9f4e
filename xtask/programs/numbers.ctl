READ count;
FOR i := 1 TO count DO {
  READ number;
  WRITE number + 1;
}; FIN FOR;
