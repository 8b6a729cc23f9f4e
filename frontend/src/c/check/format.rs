//! Compares the arguments of `printf` and `scanf` with their format.

use tercet_ir::{Type, abbreviate};
use tercet_runtime::Routine;
use tercet_runtime::library::c::{Directive, Format, NOT_A_STRING, Piece};

use super::{CType, Checker, Operand};
use crate::tree::{Expression, ExpressionKind};

impl Checker {
    pub(super) fn fit_to_routine(
        &mut self,
        routine: &Routine,
        given: &[Operand],
        arguments: &mut [Expression],
    ) {
        // The library uses the element that it is given, so that cannot be just past the end.
        let is_scan = routine.name.ends_with("scanf");
        for argument in arguments.iter_mut().filter(|_| is_scan) {
            *argument = self.strict_addresses.get(argument).copied().unwrap_or(*argument);
        }
        let fixed = routine.parameters.len();
        if !routine.variadic {
            return;
        }
        let ExpressionKind::AddressOf(format) = self.tree[arguments[fixed - 1]].kind else {
            return;
        };
        let Some(text) = self.string_literal(format).map(<[u8]>::to_vec) else { return };
        let mut next = fixed;
        for piece in Format::new(&text, is_scan) {
            let Piece::Directive(directive) = piece else { continue };
            next += directive.stars();
            if !directive.takes_argument() {
                continue;
            }
            let written = abbreviate(&String::from_utf8_lossy(directive.text)).into_owned();
            let Some(&argument) = given.get(next) else {
                self.warn(self.tree[format].span, format!("there is no argument for `{written}`"));
                break;
            };
            let span = self.span_of(argument);
            let wanted = if is_scan {
                self.scanned(&directive, argument.ty)
            } else {
                printed(&directive, argument.ty)
            };
            if let Some(wanted) = wanted {
                self.warn(
                    span,
                    format!(
                        "`{written}` expects {wanted}, but this is {}",
                        self.shown(argument.ty)
                    ),
                );
            }
            // A number may happen to be a valid address, and only its type tells that it is none.
            if directive.conversion == b's'
                && argument.ty.is_arithmetic()
                && argument.ty.machine().size() < 8
            {
                let failure = self.tree.call_routine(&NOT_A_STRING, Vec::new(), span);
                arguments[next] = self.tree.sequence(arguments[next], failure, span);
            }
            next += 1;
        }
    }

    /// What a directive of `scanf` wants, if `ty` is not that.
    fn scanned(&self, directive: &Directive<'_>, ty: CType) -> Option<String> {
        let Some(target) = self.types.pointee(ty) else {
            return Some("an address, such as `&x`".to_owned());
        };
        let (wanted, found) = (directive.scanned_type(), self.types.dimensions(target).1.machine());
        let suits = found == Type::Void
            || (found.is_real(), found.size()) == (wanted.is_real(), wanted.size());
        let name = match (wanted.is_real(), wanted.size()) {
            (true, 4) => "float",
            (true, _) => "double",
            (_, 1) => "char",
            (_, 2) => "short",
            (_, 4) => "int",
            _ => "long",
        };
        (!suits).then(|| format!("`{name} *`"))
    }
}

/// What a directive of `printf` wants, if `ty` is not that.
fn printed(directive: &Directive<'_>, ty: CType) -> Option<String> {
    let (suits, wanted) = match directive.conversion {
        b's' => (ty.is_pointer(), "a string"),
        b'p' | b'n' => (ty.is_pointer(), "a pointer"),
        _ if directive.is_real() => (ty.machine().is_real(), "a real"),
        _ => (ty.is_integer(), "an integer"),
    };
    (!suits).then(|| wanted.to_owned())
}
