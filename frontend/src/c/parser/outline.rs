//! A glance over the tokens before they are parsed, to learn which functions they define.
//!
//! A call may come before its callee's definition. It must then be taken neither for a call of
//! the library's function of that name nor for a misspelling.

use rustc_hash::FxHashSet;
use tercet_ir::Name;

use crate::c::lexer::{Kind, Token};

pub struct Outline {
    /// Those defined outside any braces.
    pub functions: FxHashSet<Name>,
    /// Whether the braces match. If not, they may hide some functions.
    pub is_balanced: bool,
}

pub fn outline(tokens: &[Token]) -> Outline {
    use Kind::*;
    let mut functions = FxHashSet::default();
    let (mut braces, mut parentheses) = (0u32, 0u32);
    // The first name before a list of parameters in the current declaration.
    let mut candidate = None;
    // Whether the next parentheses are those of a statement, as a fragment has outside braces.
    let mut is_condition = false;
    for (index, token) in tokens.iter().enumerate() {
        let ahead =
            |distance: usize| tokens.get(index + distance).map_or(EndOfText, |next| next.kind);
        match token.kind {
            OpenBrace => braces += 1,
            CloseBrace => braces = braces.saturating_sub(1),
            _ if braces > 0 => {}
            If | While | For | Switch => is_condition = true,
            Name(name) if !is_condition && has_parameters(ahead(1), ahead(2)) => {
                candidate.get_or_insert(name);
            }
            OpenParenthesis => parentheses += 1,
            CloseParenthesis if parentheses > 1 => parentheses -= 1,
            CloseParenthesis => (parentheses, is_condition) = (0, false),
            _ => {}
        }
        let ends_declarator = parentheses == 0
            && matches!(token.kind, CloseParenthesis | CloseBracket)
            && !matches!(ahead(1), OpenParenthesis | OpenBracket);
        if ends_declarator {
            functions.extend(candidate.take().filter(|_| starts_definition(ahead(1))));
        }
    }
    Outline { functions, is_balanced: braces == 0 && parentheses == 0 }
}

/// Whether a name that these two follow may be a function's, as in `f(int)` or `(f)(int)`.
/// In `Type (*f(int))[2]` it is not.
fn has_parameters(next: Kind, after: Kind) -> bool {
    match next {
        Kind::OpenParenthesis => after != Kind::Star,
        Kind::CloseParenthesis => after == Kind::OpenParenthesis,
        _ => false,
    }
}

/// After a function's parameters comes its body, or their declarations in the old style.
fn starts_definition(kind: Kind) -> bool {
    use Kind::*;
    kind.is_basic_type()
        || matches!(kind, OpenBrace | Name(_) | Struct | Union | Enum | Const | Register)
}
