//! Divides a listing into its functions, and turns their triples into ordinary statements.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Reader;
use super::syntax::{Header, Item, Kind, Listing, Section, Statement, Term};
use crate::listing::operation::Operation;
use crate::{Diagnostic, Name, Span, Type};

/// An order may not multiply the fields of its triples by more than this, on average.
const MOST_FIELDS_PER_STEP: usize = 64;

pub(super) fn split(items: Vec<Item>, reader: &mut Reader<'_>) -> Listing {
    let listing = Listing {
        globals: Vec::new(),
        sections: Vec::new(),
        entry: 0,
        functions: FxHashMap::default(),
    };
    let mut splitter =
        Splitter { reader, listing, open: None, top: None, orders: FxHashMap::default() };
    items.into_iter().for_each(|item| splitter.add(item));
    // Other dialects end a function with the next header.
    if let Some(open) = splitter.open.filter(|_| splitter.reader.is_ctd) {
        splitter
            .reader
            .error(splitter.listing.sections[open].header.span, "this function has no `end`");
    }
    for (index, section) in splitter.listing.sections.iter_mut().enumerate() {
        name_triples(&mut section.code, splitter.reader);
        if let Some((order, span)) = splitter.orders.get(&index) {
            section.code = follow_order(&section.code, order, *span, splitter.reader);
        }
        join_stores(&mut section.code, splitter.reader);
    }
    splitter.choose_entry();
    splitter.cut_out_subroutines();
    splitter.listing
}

struct Splitter<'r, 'a> {
    reader: &'r mut Reader<'a>,
    listing: Listing,
    /// The function whose header has come, but not its end.
    open: Option<usize>,
    /// The section that holds the code outside all functions.
    top: Option<usize>,
    orders: FxHashMap<usize, (Vec<u32>, Span)>,
}

impl Splitter<'_, '_> {
    fn add(&mut self, item: Item) {
        match item {
            Item::Code(statement) => self.current(statement.span).code.push(statement),
            Item::Header(header) => self.open = Some(self.define(Term::Name(header.name), *header)),
            Item::End(name, span) => self.end(name, span),
            Item::Declarations(declarations) => {
                for declaration in declarations {
                    let span = declaration.span;
                    match declaration.kind {
                        Kind::Hint => self.listing.globals.push(declaration),
                        _ if !self.reader.is_typed => {
                            return self.reader.error(span, "a listing that declares its variables needs a header such as `program main(): void`");
                        }
                        Kind::Free | Kind::Global | Kind::Static => {
                            self.listing.globals.push(declaration)
                        }
                        Kind::Local | Kind::Temporary => {
                            self.current(span).locals.push(declaration)
                        }
                    }
                }
            }
            Item::Frame(size) => self.current(Span::default()).frame_size = size,
            Item::Order(order, span) => {
                self.current(span);
                let section = self.open.or(self.top).unwrap_or(0);
                self.orders.entry(section).or_insert((Vec::new(), span)).0.extend(order);
            }
            Item::Tuple(_) | Item::Word(..) => {
                unreachable!("these are settled, or they are errors")
            }
        }
    }

    fn current(&mut self, span: Span) -> &mut Section {
        if self.open.or(self.top).is_none() {
            let header = plain_header(self.reader.names.intern("main"), span);
            self.top = Some(self.push(header));
        }
        &mut self.listing.sections[self.open.or(self.top).unwrap_or(0)]
    }

    fn push(&mut self, header: Header) -> usize {
        self.listing.sections.push(Section {
            header,
            locals: Vec::new(),
            frame_size: 0,
            code: Vec::new(),
        });
        self.listing.sections.len() - 1
    }

    fn define(&mut self, name: Term, header: Header) -> usize {
        let (span, index) = (header.span, self.push(header));
        if let Some(earlier) = self.listing.functions.insert(name, index) {
            let error = Diagnostic::error(
                span,
                format!("the function {} is defined twice", self.reader.quote(name)),
            );
            self.reader.report(error.with_related(
                self.listing.sections[earlier].header.span,
                "it was first defined here",
            ));
        }
        index
    }

    /// Outside a function, `end` ends the program, or the subroutine that a label began.
    fn end(&mut self, name: Option<Name>, span: Span) {
        let Some(open) = self.open.take() else {
            return self.current(span).code.push(Statement::new(
                Operation::Return,
                &[],
                None,
                span,
            ));
        };
        let own = self.listing.sections[open].header.name;
        if name.is_some_and(|name| name != own) {
            self.reader.error(
                span,
                format!("the function that ends here is {}", self.reader.quote(Term::Name(own))),
            );
        }
    }

    /// The program is the one with that header, or the code outside functions, or else `main`.
    fn choose_entry(&mut self) {
        let sections = &self.listing.sections;
        let first_code = self.top.and_then(|top| {
            sections[top].code.iter().find(|statement| statement.placed().is_none())
        });
        let mut programs = (0..sections.len()).filter(|&index| sections[index].header.is_program);
        let program = programs.next();
        let second = programs.next().map(|index| sections[index].header.span);
        if let Some(span) = second.or(program.and(first_code).map(|statement| statement.span)) {
            self.reader.error(span, "there is already a main program");
        }
        let main = self.reader.names.intern("main");
        let named =
            self.listing.functions.get(&Term::Name(main)).copied().filter(|_| first_code.is_none());
        self.listing.entry = program
            .or(named)
            .or(self.top)
            .unwrap_or_else(|| self.push(plain_header(main, Span::default())));
    }

    /// A label that is called starts a function, which goes on as far as control can get.
    fn cut_out_subroutines(&mut self) {
        let (listing, Some(top)) = (&self.listing, self.top) else { return };
        let callees =
            listing.sections.iter().flat_map(|section| &section.code).filter_map(Statement::callee);
        let called: FxHashSet<Term> =
            callees.filter(|callee| !listing.functions.contains_key(callee)).collect();
        if called.is_empty() {
            return;
        }
        let code = std::mem::take(&mut self.listing.sections[top].code);
        let labels = code
            .iter()
            .enumerate()
            .filter_map(|(index, statement)| Some((statement.placed()?, index)));
        let positions: FxHashMap<Term, usize> = labels.collect();
        let (mut section, mut furthest) = (top, 0);
        for (index, statement) in code.into_iter().enumerate() {
            if let Some(label) = statement.placed().filter(|label| called.contains(label)) {
                let name = label.name().unwrap_or_else(|| {
                    self.reader.names.intern(&format!("line{}", label.line().unwrap_or(0)))
                });
                (section, furthest) =
                    (self.define(label, plain_header(name, statement.span)), index);
            }
            furthest = statement
                .jumps()
                .iter()
                .filter_map(|target| positions.get(target))
                .fold(furthest, |far, &at| far.max(at));
            let is_last = !statement.operation.falls_through() && furthest <= index;
            self.listing.sections[section].code.push(statement);
            section = if is_last { top } else { section };
        }
        if let Some(main) = self.reader.names.find("main") {
            self.listing.functions.entry(Term::Name(main)).or_insert(self.listing.entry);
        }
    }
}

fn plain_header(name: Name, span: Span) -> Header {
    Header { name, parameters: Vec::new(), result: Type::Void, is_program: false, span }
}

/// Gives each triple's value a name. A call has a value only if something asks for it.
fn name_triples(code: &mut [Statement], reader: &mut Reader<'_>) {
    let inputs = code.iter().flat_map(|statement| statement.inputs.iter().chain(&statement.result));
    let wanted: FxHashSet<Term> =
        inputs.copied().filter(|term| matches!(term, Term::Position(_))).collect();
    let (mut names, mut line) = (FxHashMap::default(), None);
    for statement in code.iter_mut() {
        if let Some(label) = statement.placed() {
            line = label.line().map(Term::Position).or(line);
            continue;
        }
        let line = line.take().filter(|line| wanted.contains(line));
        if statement.result == Some(Term::Unnamed) {
            let is_void = statement.operation.is_call() && line.is_none();
            statement.result = (!is_void).then(|| Term::Name(reader.invent_name()));
        }
        names.extend(line.zip(statement.result));
    }
    for statement in code.iter_mut().filter(|_| !wanted.is_empty()) {
        let result = statement.result.as_mut().filter(|_| statement.operation == Operation::Copy);
        for term in statement.inputs.iter_mut().chain(result) {
            match (*term, names.get(term)) {
                (_, Some(&name)) => *term = name,
                (Term::Position(line), None) => reader.error(
                    statement.span,
                    format!("there is no triple ({line}) that gives a value"),
                ),
                _ => {}
            }
        }
    }
}

/// The code that indirect triples stand for. Its jumps name places in the order.
fn follow_order(
    code: &[Statement],
    order: &[u32],
    span: Span,
    reader: &mut Reader<'_>,
) -> Vec<Statement> {
    let numbered = code.windows(2).filter(|pair| pair[1].placed().is_none());
    let triples: FxHashMap<u32, &Statement> =
        numbered.filter_map(|pair| Some((pair[0].placed()?.line()?, &pair[1]))).collect();
    if 2 * triples.len() != code.len() {
        reader.error(span, "with an order, every line must be a triple with a number of its own");
    }
    let size = |statement: &Statement| statement.inputs.len() + statement.targets.len();
    let mut allowance = MOST_FIELDS_PER_STEP * (order.len() + code.iter().map(size).sum::<usize>());
    let mut steps = Vec::with_capacity(2 * order.len());
    for (position, number) in (0..).zip(order) {
        let Some(&triple) = triples.get(number) else {
            reader.error(span, format!("there is no triple ({number})"));
            break;
        };
        let Some(left) = allowance.checked_sub(size(triple)) else {
            reader.error(span, "this order repeats a huge triple too often");
            break;
        };
        allowance = left;
        steps.extend([Statement::label(Term::Position(position), triple.span), triple.clone()]);
    }
    steps
}

/// Makes one statement of `([]=, a, i)` and the assignment to that triple. Either field of
/// an assignment may be the place, so this also turns round one that assigns to a value.
fn join_stores(code: &mut [Statement], reader: &mut Reader<'_>) {
    let mut places: FxHashMap<Term, Statement> = FxHashMap::default();
    for statement in code {
        let result = statement.result;
        if let Some(result) = result.filter(|_| statement.operation.is_store()) {
            let nothing = Statement::new(Operation::Nothing, &[], None, statement.span);
            places.insert(result, std::mem::replace(statement, nothing));
        } else if let (Operation::Copy, Some(result), &[value]) =
            (statement.operation, result, &statement.inputs[..])
        {
            let is_value = |term: Term| term.name().is_none_or(|name| reader.is_invented(name));
            let is_turned =
                places.contains_key(&value) || (is_value(result) && !places.contains_key(&result));
            let (result, value) = if is_turned { (value, result) } else { (result, value) };
            if let Some(place) = places.get(&result) {
                *statement = Statement { result: None, span: statement.span, ..place.clone() };
                statement.inputs.last_mut().into_iter().for_each(|last| *last = value);
            } else if is_value(result) {
                reader.error(statement.span, "neither field of this assignment can be assigned");
            } else {
                (statement.result, statement.inputs[0]) = (Some(result), value);
            }
        } else if statement.inputs.iter().any(|input| places.contains_key(input)) {
            reader.error(statement.span, "this reads a triple that is only a place to assign to");
        }
    }
}
