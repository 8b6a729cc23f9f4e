//! Writes a whole program in one of the linear forms.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::sync::mpsc;
use std::{io, thread};

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use super::Style;
use super::declarations::write_global;
use super::operation::Operation;
use super::portable::portable;
use super::printer::Printer;
use super::rows::{Field, QUADRUPLE, Row, TRIPLE};
use super::triples::triples;
use crate::view::{Json, View, json};
use crate::{Instruction, Label, Program, Quad};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Statements,
    Quadruples,
    Triples,
    IndirectTriples,
}

/// How much text is gathered before it is handed to the writer.
const CHUNK: usize = 32 << 10;

/// From this many quads on, a function is worth a second thread, which takes a batch at a time.
const LONG_FUNCTION: usize = 4 * BATCH;
const BATCH: usize = 3000;
const MOST_WAITING_BATCHES: usize = 8;

/// Writes the statements as text.
pub fn write_listing(
    program: &Program,
    style: &Style,
    writer: &mut dyn io::Write,
) -> io::Result<()> {
    write_statements(program, style, false, writer)
}

/// This is the form that has to be fast, so it goes straight to the writer.
fn write_statements(
    program: &Program,
    style: &Style,
    hides_stubs: bool,
    writer: &mut dyn io::Write,
) -> io::Result<()> {
    let program = &*as_printed(program, style);
    let mut out = String::with_capacity(2 * CHUNK);
    for global in program.globals.values().filter(|_| style.is_typed) {
        write_global(program, global, &mut out);
        out.push('\n');
    }
    for (index, printer) in printers(program, style, hides_stubs).enumerate() {
        if index > 0 || !out.is_empty() {
            out.push('\n');
        }
        let mut number = printer.first_number;
        printer.write_opening(&mut number, &mut out);
        let mut code = &printer.function.code[..];
        // A numbered line depends on all those before it.
        if code.len() >= LONG_FUNCTION && style.first_number.is_none() {
            writer.write_all(std::mem::take(&mut out).as_bytes())?;
            write_in_parallel(&printer, std::mem::take(&mut code), writer)?;
        }
        for quad in code {
            printer.write_quad(quad, &mut number, &mut out);
            if out.len() >= CHUNK {
                writer.write_all(out.as_bytes())?;
                out.clear();
            }
        }
        printer.write_closing(&mut number, &mut out);
    }
    writer.write_all(out.as_bytes())
}

/// A second thread formats every other batch of quads. If none can be started, this one does.
fn write_in_parallel(
    printer: &Printer<'_>,
    code: &[Quad],
    writer: &mut dyn io::Write,
) -> io::Result<()> {
    let format = |batch: &[Quad]| {
        let mut out = String::with_capacity(2 * CHUNK);
        batch.iter().for_each(|quad| printer.write_quad(quad, &mut 0, &mut out));
        out
    };
    thread::scope(|scope| {
        let (sender, formatted) = mpsc::sync_channel(MOST_WAITING_BATCHES);
        let mut odd_batches = code.chunks(BATCH).skip(1).step_by(2);
        let help = move || odd_batches.try_for_each(|batch| sender.send(format(batch)));
        _ = thread::Builder::new().spawn_scoped(scope, help);
        code.chunks(BATCH).enumerate().try_for_each(|(index, batch)| {
            let ready = if index % 2 == 1 { formatted.recv().ok() } else { None };
            writer.write_all(ready.unwrap_or_else(|| format(batch)).as_bytes())
        })
    })
}

/// As JSON, a line of code has the indices of its `function` and `quad`. A jump also has the
/// indices of the lines that are its `targets`, and tells whether it is `conditional`, and `when`.
///
/// A stub is a function that only fails, and stands for one that the source calls but lacks.
pub fn write_form(
    program: &Program,
    form: Form,
    hides_stubs: bool,
    view: &mut View<'_>,
) -> io::Result<()> {
    let style = view.style;
    if form == Form::Statements && !view.is_json() {
        return write_statements(program, style, hides_stubs, view.writer);
    }
    let program = &*as_printed(program, style);
    let mut written = 0;
    for global in program.globals.values().filter(|_| style.is_typed) {
        let mut text = String::new();
        write_global(program, global, &mut text);
        view.line(&text, global.span)?;
        written += 1;
    }
    let mut number = style.first_number.unwrap_or(0) as usize;
    for printer in printers(program, style, hides_stubs) {
        if written > 0 {
            view.line("", None)?;
            written += 1;
        }
        let mut sheet = Sheet::new(&printer);
        match form {
            Form::Statements => sheet.add_statements(),
            Form::Quadruples => sheet.add_quadruples(),
            Form::Triples => sheet.add_triples(&mut number, false),
            Form::IndirectTriples => sheet.add_triples(&mut number, true),
        }
        sheet.write(written, view)?;
        written += sheet.lines.len();
    }
    Ok(())
}

fn printers<'a>(
    program: &'a Program,
    style: &'a Style,
    hides_stubs: bool,
) -> impl Iterator<Item = Printer<'a>> {
    let is_stub = |code: &[Quad]| matches!(code, [Quad { instruction: Instruction::Fail(_), .. }]);
    Printer::for_each_function(program, style)
        .filter(move |printer| !(hides_stubs && is_stub(&printer.function.code)))
}

fn as_printed<'a>(program: &'a Program, style: &Style) -> Cow<'a, Program> {
    if style.is_typed { Cow::Owned(portable(program)) } else { Cow::Borrowed(program) }
}

/// The lines of one function, held until every label's line is known.
struct Sheet<'a> {
    printer: &'a Printer<'a>,
    lines: Vec<Line>,
    label_lines: SecondaryMap<Label, usize>,
}

#[derive(Default)]
struct Line {
    text: String,
    quad: Option<usize>,
    targets: SmallVec<[Label; 2]>,
    is_conditional: bool,
    /// The outcome of its test on which it jumps.
    when: Option<bool>,
}

impl<'a> Sheet<'a> {
    fn new(printer: &'a Printer<'a>) -> Sheet<'a> {
        Sheet { printer, lines: Vec::new(), label_lines: SecondaryMap::new() }
    }

    /// Adds the whole lines that `write` gives.
    fn add_lines(&mut self, quad: Option<usize>, write: impl FnOnce(&Printer<'a>, &mut String)) {
        let mut text = String::new();
        write(self.printer, &mut text);
        let lines = text.lines().map(|text| Line { text: text.into(), quad, ..Line::default() });
        self.lines.extend(lines);
    }

    fn add_row(&mut self, text: String, row: &Row, quad: Option<usize>) {
        let is_jump = row.operation != Operation::Label;
        let targets = if is_jump { row.labels.clone() } else { SmallVec::new() };
        let is_conditional = row.operation != Operation::Jump;
        let when = match row.operation {
            Operation::Test(when) | Operation::Branch(when, _) => Some(when),
            operation => operation.is_conditional().then_some(true),
        };
        self.lines.push(Line { text, quad, targets, is_conditional, when });
    }

    fn add_statements(&mut self) {
        let mut number = self.printer.first_number;
        self.add_lines(None, |printer, out| printer.write_opening(&mut number, out));
        for (index, quad) in self.printer.function.code.iter().enumerate() {
            let first = self.lines.len();
            if let Instruction::Label(label) = quad.instruction {
                self.label_lines[label] = first;
            }
            self.add_lines(Some(index), |printer, out| printer.write_quad(quad, &mut number, out));
            if let Some(line) = self.lines.get_mut(first) {
                line.targets = quad.instruction.targets();
                line.is_conditional = !matches!(quad.instruction, Instruction::Jump(_));
                if let Instruction::Branch { when, .. } = quad.instruction {
                    line.when = Some(when);
                }
            }
        }
        self.add_lines(None, |printer, out| printer.write_closing(&mut number, out));
    }

    fn add_quadruples(&mut self) {
        let printer = self.printer;
        let mut number = printer.first_number;
        let is_numbered = printer.style.first_number.is_some();
        self.add_lines(None, Printer::write_header);
        for (row, quad) in &printer.rows(is_numbered) {
            if row.operation == Operation::Label {
                self.label_lines[row.labels[0]] = self.lines.len();
                if is_numbered {
                    continue;
                }
            }
            let mut text = if is_numbered { format!("{number}: ") } else { String::new() };
            number = number.wrapping_add(1);
            // A quadruple takes the line of its statement, so the two forms number alike.
            let write_target = |field, out: &mut String| {
                if let Field::Label(label) = field {
                    printer.write_target(label, out);
                }
            };
            printer.write_row(row, QUADRUPLE, write_target, &mut text);
            self.add_row(text, row, *quad);
        }
        self.add_lines(None, Printer::write_footer);
    }

    /// A jump among indirect triples names a place in the order, counted from 0.
    fn add_triples(&mut self, number: &mut usize, is_indirect: bool) {
        let printer = self.printer;
        let table = triples(printer.function, printer.rows(true), is_indirect);
        let first = *number;
        *number += table.triples.len();
        self.add_lines(None, Printer::write_header);
        if is_indirect {
            self.add_lines(None, |_, out| {
                out.push_str("order:");
                table.order.iter().for_each(|index| _ = write!(out, " {}", first + index));
            });
        }
        for (label, &position) in table.positions.iter() {
            self.label_lines[label] = self.lines.len() + table.order.get(position).unwrap_or(&0);
        }
        let first_position = if is_indirect { 0 } else { first };
        let write_reference = |field, out: &mut String| match field {
            Field::Label(label) => _ = write!(out, "({})", first_position + table.positions[label]),
            Field::Triple(index) => _ = write!(out, "({})", first + index),
            _ => {}
        };
        for (index, (row, quad)) in table.triples.iter().enumerate() {
            let mut text = format!("({}) ", first + index);
            printer.write_row(row, TRIPLE, write_reference, &mut text);
            self.add_row(text, row, *quad);
        }
        self.add_lines(None, Printer::write_footer);
    }

    fn write(&self, first_line: usize, view: &mut View<'_>) -> io::Result<()> {
        self.lines.iter().try_for_each(|line| {
            let span = line.quad.map(|index| self.printer.function.code[index].span);
            view.line_with(&line.text, span, || self.fields(line, first_line))
        })
    }

    fn fields(&self, line: &Line, first_line: usize) -> Json {
        let mut fields = json!({ "function": self.printer.id.index() });
        if let Some(quad) = line.quad {
            fields["quad"] = quad.into();
        }
        if !line.targets.is_empty() {
            let targets = line.targets.iter().map(|&label| first_line + self.label_lines[label]);
            fields["targets"] = targets.collect();
            fields["conditional"] = line.is_conditional.into();
        }
        if let Some(when) = line.when {
            fields["when"] = when.into();
        }
        fields
    }
}
