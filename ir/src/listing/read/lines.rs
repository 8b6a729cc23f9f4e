//! Parses each line by itself: its number and labels, then its statements, or else a title.

use super::Reader;
use super::lexer::{Kind, Lexer, Token};
use super::parser::{Parser, integer, span_of};
use super::syntax::{Item, Statement, Term};
use crate::listing::operation::Operation;
use crate::{Diagnostic, Span, abbreviate};

/// A banner has no more lines than this.
const MOST_TITLES: usize = 20;

pub(super) fn parse(text: &str, reader: &mut Reader<'_>) -> Vec<Item> {
    reader.is_typed = text.lines().any(|line| is_program_header(line, reader));
    let mut lines = Lines { reader, items: Vec::new(), titles: Vec::new(), has_code: false };
    let (mut lexer, mut tokens) = (Lexer::new(text), Vec::new());
    while !lines.reader.is_flooded() && lexer.next_line(&mut tokens) {
        lines.line(&tokens);
    }
    lines.judge_titles(text);
    lines.items
}

/// This is known before any line is parsed, because a typed listing has more kinds of number.
fn is_program_header(line: &str, reader: &mut Reader<'_>) -> bool {
    let mut tokens = Vec::new();
    line.trim_start()
        .get(.."program".len())
        .is_some_and(|word| word.eq_ignore_ascii_case("program"))
        && Lexer::new(line).next_line(&mut tokens)
        && matches!(Parser::new(&tokens, reader).directive(), Some(Item::Header(_)))
}

struct Lines<'r, 'a> {
    reader: &'r mut Reader<'a>,
    items: Vec<Item>,
    /// Lines of words above the code, with no rule under them. Each may be a misspelt statement.
    titles: Vec<Span>,
    has_code: bool,
}

impl Lines<'_, '_> {
    fn line(&mut self, tokens: &[Token<'_>]) {
        if tokens.is_empty() {
            return;
        }
        if is_rule(tokens) {
            if !self.has_code {
                self.titles.clear();
                self.items.pop_if(|item| matches!(item, Item::Word(..)));
            }
            return;
        }
        let (mut rest, mut before) = (tokens, None);
        while !rest.is_empty() && !self.reader.is_flooded() {
            let (piece, after) = rest
                .split_at(rest.iter().position(|token| token.text == ";").unwrap_or(rest.len()));
            // As in assembly, a `;` that stands apart may start a comment.
            let may_be_comment = before.is_some_and(|(end, start)| end < start);
            if may_be_comment
                && piece.len() == 1
                && self.reader.keyword(piece[0].text).is_none_or(Operation::computes)
            {
                return;
            }
            match self.piece(piece, may_be_comment) {
                Ok(()) => {}
                Err(_) if may_be_comment && self.is_prose(piece) => return,
                Err(unread)
                    if before.is_none() && self.is_prose(unread) && self.take_title(tokens) =>
                {
                    return;
                }
                Err(unread) => return self.reject(unread),
            }
            before = piece
                .last()
                .zip(after.first())
                .map(|(last, mark)| (last.span.end, mark.span.start));
            rest = after.get(1..).unwrap_or_default();
        }
    }

    /// Parses what lies between two `;`. If it cannot, it gives the tokens after the labels.
    fn piece<'t>(
        &mut self,
        tokens: &'t [Token<'t>],
        may_be_comment: bool,
    ) -> Result<(), &'t [Token<'t>]> {
        let mut parser = Parser::new(tokens, self.reader);
        if let Some(order) = parser.whole(Parser::order).filter(|_| tokens.len() > 2) {
            self.items.push(order);
            return Ok(());
        }
        let first = self.items.len();
        self.items.extend(label(&mut parser, line_number));
        self.items.extend(std::iter::from_fn(|| label(&mut parser, named_label)));
        let unread = &tokens[tokens.len() - parser.tokens.len()..];
        if unread.is_empty() {
            return Ok(());
        }
        match body(Parser::new(unread, self.reader), !may_be_comment) {
            Some(item) => {
                self.has_code |= !matches!(item, Item::Word(..)) || self.items.len() > MOST_TITLES;
                self.items.push(item);
                Ok(())
            }
            None => {
                // The labels of a bad line stay, so that the jumps to them are not blamed too.
                if !self.has_code && self.is_prose(tokens) && self.is_prose(unread) {
                    self.items.truncate(first);
                }
                Err(unread)
            }
        }
    }

    /// Whether some tokens are words, and not a statement that has gone wrong.
    fn is_prose(&self, tokens: &[Token<'_>]) -> bool {
        let words = trim_decoration(tokens);
        let is_code =
            |token: &Token<'_>| matches!(token.text, "=" | ":=" | "goto" | "[" | "+" | "*" | "<");
        let is_command = |token: &Token<'_>| {
            self.reader.keyword(token.text).is_some_and(|known| !known.computes())
        };
        let is_heading = words.len() < tokens.len();
        words.iter().any(|token| token.kind == Kind::Word)
            && !words.iter().any(is_code)
            && !(words.first())
                .is_some_and(|first| first.text == "(" || (is_command(first) && !is_heading))
    }

    fn take_title(&mut self, tokens: &[Token<'_>]) -> bool {
        let is_title = !self.has_code && self.titles.len() < MOST_TITLES && self.is_prose(tokens);
        let is_plain = trim_decoration(tokens).len() == tokens.len();
        self.titles.extend((is_title && is_plain).then(|| span_of(tokens)));
        is_title
    }

    /// A line that speaks of the listing's own variables is no title, and nor is one with no code under it.
    fn judge_titles(&mut self, text: &str) {
        for span in std::mem::take(&mut self.titles) {
            let line = &text[span.range()];
            let is_mentioned = |word: &str| {
                let term = self.reader.names.find(word).map(Term::Name);
                term.is_some_and(|term| self.items.iter().any(|item| mentions(item, term)))
            };
            let words: Vec<_> = line.split_whitespace().take(MOST_TITLES).collect();
            let is_misspelt =
                words.iter().skip(1).any(|word| is_mentioned(word.trim_end_matches([';', ','])));
            self.reader.report(if is_misspelt || !self.has_code {
                Diagnostic::error(span, NOT_UNDERSTOOD)
            } else {
                let help = "to say that it is one, underline it or start it with `#`";
                Diagnostic::warning(span, "this line is taken for a title").with_help(help)
            });
        }
    }

    fn reject(&mut self, tokens: &[Token<'_>]) {
        self.has_code = true;
        let is_typed = self.reader.is_typed;
        let is_huge = |token: &&Token<'_>| {
            token.kind == Kind::Integer && integer(token.text, is_typed).is_none()
        };
        if let Some(number) = tokens.iter().find(is_huge) {
            let message = format!("the number {} does not fit in 64 bits", abbreviate(number.text));
            return self.reader.error(number.span, message);
        }
        let help = advice(tokens, self.reader.keyword(tokens[0].text)).map(String::from);
        self.reader
            .report(Diagnostic { help, ..Diagnostic::error(span_of(tokens), NOT_UNDERSTOOD) });
    }
}

pub(super) const NOT_UNDERSTOOD: &str = "this line is not understood";

fn advice(tokens: &[Token<'_>], keyword: Option<Operation>) -> Option<&'static str> {
    Some(match keyword {
        _ if tokens.iter().any(|token| token.text == "display") => {
            "only with --typed does a listing of Pascal or C read back"
        }
        Some(Operation::Test(_)) => {
            "a conditional jump is `if a < b goto L` or `if_false t goto L`"
        }
        Some(Operation::Jump) => "a jump is `goto L`, to a label or to the number of a line",
        Some(Operation::Write | Operation::Print | Operation::Param | Operation::Return) => {
            "an operand is a name or a constant: compute anything else into a temporary first"
        }
        _ if tokens[0].text == "(" => {
            "a tuple is an operation and its fields, as in `(+, a, b, t1)`"
        }
        _ if tokens.iter().any(|token| matches!(token.text, "=" | ":=")) => {
            "an assignment is `x = y`, `x = y op z`, `x = op y`, `x = y[i]` or `x[i] = y`"
        }
        _ => return None,
    })
}

fn mentions(item: &Item, term: Term) -> bool {
    match item {
        Item::Code(code) => {
            code.inputs.iter().chain(&code.result).chain(&code.targets).any(|&own| own == term)
        }
        Item::Tuple(tuple) => tuple.fields.contains(&term),
        _ => false,
    }
}

fn body(mut parser: Parser<'_, '_>, may_be_row: bool) -> Option<Item> {
    if let Some(word) = parser.whole(Parser::name) {
        return Some(Item::Word(word, parser.span));
    }
    let note = parser.note();
    if let Some(mut statement) = parser.statement() {
        statement.note = note.or(statement.note);
        return Some(Item::Code(statement));
    }
    match parser.whole(|parser| parser.tuple(may_be_row)) {
        Some(mut tuple) => {
            tuple.note = note;
            Some(Item::Tuple(Box::new(tuple)))
        }
        None => parser.directive().filter(|_| note.is_none()),
    }
}

fn label(
    parser: &mut Parser<'_, '_>,
    form: fn(&mut Parser<'_, '_>) -> Option<Term>,
) -> Option<Item> {
    let before = parser.tokens;
    let term = parser.attempt(form)?;
    Some(Item::Code(Statement::label(term, span_of(&before[..before.len() - parser.tokens.len()]))))
}

/// `100:`, `100.`, `100)`, `100`, `(100)` or `[100]`
fn line_number(parser: &mut Parser<'_, '_>) -> Option<Term> {
    // A number that is all of its line is more likely stray output.
    let is_more = parser.tokens.len() > 1;
    let number = parser
        .count()
        .or_else(|| parser.between(["(", ")"], Parser::count))
        .or_else(|| parser.between(["[", "]"], Parser::count))?;
    // `(100)[i] = x` stores at a constant address.
    if parser.between(["[", "]"], Parser::operand).is_some() {
        return None;
    }
    let is_marked = parser.eat_any(&[":", ".", ")"]);
    (is_marked || is_more).then_some(Term::Position(number))
}

/// `L1:`
fn named_label(parser: &mut Parser<'_, '_>) -> Option<Term> {
    let word = parser.take(Kind::Word).filter(|_| parser.eat(":"))?;
    Some(Term::Name(parser.reader.names.intern(word)))
}

fn is_decoration(token: &Token<'_>) -> bool {
    token.kind == Kind::Symbol
        && token.text.chars().all(|mark| "-=*~+|:.".contains(mark) || ('─'..='╿').contains(&mark))
}

/// A line such as `-----`.
fn is_rule(tokens: &[Token<'_>]) -> bool {
    tokens.iter().all(|token| is_decoration(token) || token.text.bytes().all(|byte| byte == b'_'))
        && span_of(tokens).range().len() >= "---".len()
}

/// The words of a heading such as `== Listing ==` or `Listing:`.
fn trim_decoration<'t>(tokens: &'t [Token<'t>]) -> &'t [Token<'t>] {
    let start = tokens.iter().take_while(|token| is_decoration(token)).count();
    let is_closing = |token: &&Token<'_>| is_decoration(token) && (start > 0 || token.text == ":");
    &tokens[start..tokens.len() - tokens[start..].iter().rev().take_while(is_closing).count()]
}
