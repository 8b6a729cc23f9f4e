// What files from a course contain: no header, crt, directives, and Windows-1252 text.
{$APPTYPE CONSOLE}
{$DEFINE VERBOSE}
USES Crt;
(* Comments (* nest *), and so do { these { two } }. *)
VAR
  Step, Stack, Top, Forward : Integer;
  tecla : CHAR; nome : String[10];
  notas : ARRAY(.1..2.) OF Real;
Begin
  ClrScr; TextColor(Yellow + Blink); TextBackground(Blue); GotoXY(10, 2); Delay(1);
  Write('Ano de nascimento? '); ReadLn(step);
  {$IFDEF VERBOSE} WriteLn('verbose'); {$ELSE} not even Pascal? {$ENDIF}
  {$IFDEF WINDOWS} WriteLn('windows'); {$ENDIF}
  nome := 'Conceição'; tecla := 'ñ'; notas[1] := 5.; TOP := 1; stack := 2; forward := 3;
  For Top := 1 To Step Do Write(Top);;
  WriteLn(Length(nome), Ord(tecla), Ord(nome[7]), notas[1]:4:1);
  ReadKey;
  ReadLn(step); WriteLn(step); NormVideo
End.
Whatever follows the end isn't read. {
