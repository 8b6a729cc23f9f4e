//! Pascal's tokens. Words that are keywords only in one place, such as `forward`, are names here.

use logos::Logos;
use tercet_ir::Span;

use super::directives::{Directives, SwitchHistory};
use crate::parsing::{Token, token_kinds};

token_kinds! {
    #[logos(skip r"[ \t\n\r\x0b\x0c\x1a]+")]
    keywords {
        And "AND" Array "ARRAY" Begin "BEGIN" Case "CASE" Const "CONST" Div "DIV" Do "DO"
        DownTo "DOWNTO" Else "ELSE" End "END" File "FILE" For "FOR" Function "FUNCTION" Goto "GOTO"
        If "IF" In "IN" Label "LABEL" Mod "MOD" Nil "NIL" Not "NOT" Of "OF" Or "OR"
        Otherwise "OTHERWISE" Packed "PACKED" Procedure "PROCEDURE" Program "PROGRAM"
        Record "RECORD" Repeat "REPEAT" Set "SET" Then "THEN" To "TO" Type "TYPE" Unit "UNIT"
        Until "UNTIL" Uses "USES" Var "VAR" While "WHILE" With "WITH" Xor "XOR" ShiftLeft "SHL"
        ShiftRight "SHR"
    }
    signs {
        Assign ":=" AddAssign "+=" SubtractAssign "-=" MultiplyAssign "*=" DivideAssign "/="
        Plus "+" Minus "-" Star "*" Slash "/" Power "**" SymmetricDifference "><"
        Left "<<" Right ">>"
        Equal "=" NotEqual "<>" Less "<" LessOrEqual "<=" Greater ">" GreaterOrEqual ">="
        Semicolon ";" Colon ":" Comma "," Dot "." Range ".." Caret "^" At "@"
        OpenParenthesis "(" CloseParenthesis ")" OpenBracket "[" | "(." CloseBracket "]" | ".)"
    }
    others {
        #[regex(r"&?[A-Za-z_][A-Za-z0-9_]*")]
        Name "NAME"
        #[regex(r"[0-9]+|\$[0-9A-Fa-f]+|%[01]+|&[0-7]+")]
        Integer "NUMBER"
        #[regex(r"[0-9]+(\.[0-9]+|(\.[0-9]*)?[eE][+-]?[0-9]+)")]
        Real "NUMBER"
        #[regex(r"('[^'\n]*'|#[0-9]+|#\$[0-9A-Fa-f]+)+")]
        String "STRING"
        #[token("'")]
        UnclosedString "STRAY"
        /// As a token, this is a comment that is never closed.
        #[token("{")]
        #[token("(*")]
        #[token("//")]
        Comment "STRAY"
        /// A directive that cannot be obeyed.
        Directive "STRAY"
        /// An `{$IFDEF}` that is never closed.
        Condition "STRAY"
        /// A character that starts no token.
        Stray "STRAY"
    }
}

/// The tokens of a text, without its comments and what `{$IFDEF}` leaves out, and its switches.
pub fn scan(text: &str) -> (Vec<Token<Kind>>, SwitchHistory) {
    let (mut lexer, mut directives, mut tokens) =
        (Kind::lexer(text), Directives::new(), Vec::new());
    while let Some(result) = lexer.next() {
        let (mut kind, rest) = (result.unwrap_or(Kind::Stray), lexer.remainder());
        let to_line_end = || rest.find('\n').unwrap_or(rest.len());
        match kind {
            Kind::Comment if lexer.slice() == "//" => {
                lexer.bump(to_line_end());
                continue;
            }
            Kind::Comment => match comment(lexer.slice(), rest, directives.nests_comments()) {
                Some((inside, length)) => {
                    lexer.bump(length);
                    let span = Span::new(lexer.span());
                    if inside.strip_prefix('$').is_none_or(|text| directives.obey(text, span)) {
                        continue;
                    }
                    kind = Kind::Directive;
                }
                None => {
                    tokens.push(Token { kind, span: Span::new(lexer.span()) });
                    break;
                }
            },
            Kind::UnclosedString => lexer.bump(to_line_end()),
            // `5.` is a real, but `5..9` is a range.
            Kind::Integer if rest.starts_with('.') && !rest[1..].starts_with(['.', ')']) => {
                lexer.bump(1);
                kind = Kind::Real;
            }
            _ => {}
        }
        if directives.is_active() {
            tokens.push(Token { kind, span: Span::new(lexer.span()) });
        }
    }
    tokens.extend(directives.unclosed().map(|span| Token { kind: Kind::Condition, span }));
    (tokens, directives.finish())
}

/// The inside of the comment that `open` starts, and the length of what is left of it.
fn comment<'a>(open: &str, rest: &'a str, nests: bool) -> Option<(&'a str, usize)> {
    let close = if open == "{" { "}" } else { "*)" };
    let (mut depth, mut at) = (1, 0);
    while let Some(ahead @ [_, ..]) = rest.as_bytes().get(at..) {
        if ahead.starts_with(close.as_bytes()) {
            depth -= 1;
            if depth == 0 {
                return Some((&rest[..at], at + close.len()));
            }
        } else if nests && ahead.starts_with(open.as_bytes()) && !ahead.starts_with(b"(*)") {
            depth += 1;
        }
        at += 1;
    }
    None
}

/// The value of an `Integer` token, if it fits in 64 bits.
pub fn integer_value(text: &str) -> Option<i128> {
    let radix = match text.as_bytes()[0] {
        b'$' => 16,
        b'&' => 8,
        b'%' => 2,
        _ => return text.parse::<u64>().ok().map(i128::from),
    };
    u64::from_str_radix(&text[1..], radix).ok().map(|bits| (bits as i64).into())
}

/// The characters of a `String` token, given how the source's own are encoded.
pub fn string_value(mut text: &str, encode: impl Fn(&str) -> Vec<u8>) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while !text.is_empty() {
        if let Some((quoted, rest)) = text.strip_prefix('\'').and_then(|rest| rest.split_once('\''))
        {
            bytes.extend(encode(quoted));
            bytes.extend(rest.starts_with('\'').then_some(b'\''));
            text = rest;
        } else {
            let end = text[1..].find(['#', '\'']).map_or(text.len(), |end| end + 1);
            bytes.push(integer_value(&text[1..end])?.try_into().ok()?);
            text = &text[end..];
        }
    }
    Some(bytes)
}
