//! Tokens, and the table from which a language's kinds of token are made.

use tercet_ir::Span;

pub trait TokenKind: Copy + PartialEq {
    /// What the cursor sees after the last token.
    const END: Self;

    /// The token as a grammar names it: `NAME`, `WHILE` or `:=`.
    fn terminal(self) -> &'static str;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<Kind> {
    pub kind: Kind,
    pub span: Span,
}

/// Defines the enum `Kind`, its logos lexer and its [`TokenKind`], from pairs of a variant and
/// its terminal.
///
/// A keyword is spelt as its terminal, in any letter case. A sign is spelt as its terminal, or as
/// what follows a `|`. Each of the others brings its own logos patterns, if it has any.
/// `EndOfText` is added.
macro_rules! token_kinds {
    (
        $(#[$attribute:meta])*
        keywords { $($keyword:ident $word:literal)* }
        signs { $($sign:ident $text:literal $(| $synonym:literal)?)* }
        others { $($(#[$pattern:meta])* $other:ident $terminal:literal)* }
    ) => {
        #[derive(logos::Logos, Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$attribute])*
        pub enum Kind {
            $(#[token($word, ignore(case))] $keyword,)*
            $(#[token($text)] $(#[token($synonym)])? $sign,)*
            $($(#[$pattern])* $other,)*
            EndOfText,
        }

        impl Kind {
            pub fn is_keyword(self) -> bool {
                matches!(self, $(Kind::$keyword)|*)
            }
        }

        impl $crate::parsing::TokenKind for Kind {
            const END: Kind = Kind::EndOfText;

            fn terminal(self) -> &'static str {
                match self {
                    $(Kind::$keyword => $word,)*
                    $(Kind::$sign => $text,)*
                    $(Kind::$other => $terminal,)*
                    Kind::EndOfText => "$end",
                }
            }
        }
    };
}

pub(crate) use token_kinds;
