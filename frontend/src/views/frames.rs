//! The static data and each activation record, with the code that builds and removes a record.
//!
//! The sequences are the textbook's: Pascal's go through the display and C's through `FP`. The
//! sizes and offsets in them are those of the tree's layout.

use std::io;

use tercet_ir::view::{View, json};
use tercet_ir::{FunctionId, Image, Span, Type};

use super::spelling;
use super::symbols::{Scope, image, kind_name, offset, scopes};
use super::table::Table;
use crate::tree::{Layout, Primitive, Storage, Subprogram, Symbol, Tree};

/// Where the remarks beside a sequence start.
const REMARK_COLUMN: usize = 30;

/// Instructions, each with a remark that may be empty.
type Sequence = Vec<(String, String)>;

pub fn write_frames(tree: &Tree, view: &mut View<'_>) -> io::Result<()> {
    let (image, scopes) = (image(tree), scopes(tree));
    let is_static = |&symbol: &Symbol| matches!(tree[symbol].storage, Storage::Static(_));
    let statics: Vec<_> = tree.symbols.keys().filter(is_static).collect();
    let end = |&symbol: &Symbol| {
        Some(offset(&tree[symbol], &image)? + u64::from(tree[symbol].declaration.layout.size))
    };
    let size = statics.iter().filter_map(end).max().unwrap_or(0);
    view.line_with(&format!("static data: {}", bytes(size)), None, || json!({ "size": size }))?;
    write_storage(tree, &statics, &image, scopes[0].name(tree), view)?;
    for scope in &scopes {
        let Some(id) = scope.function else { continue };
        let locals: Vec<_> =
            scope.symbols.iter().copied().filter(|symbol| !is_static(symbol)).collect();
        let is_called = id != tree.entry || spelling::main_is_function(tree);
        if is_called || !locals.is_empty() {
            write_heading(tree, scope, id, view)?;
            write_storage(tree, &locals, &image, scope.name(tree), view)?;
        }
        if is_called {
            let frame = Frame::new(tree, id);
            for (title, sequence) in
                [("call", frame.call()), ("entry", frame.entry(&image)), ("exit", frame.exit())]
            {
                write_sequence(title, &sequence, scope.name(tree), frame.function.span, view)?;
            }
        }
    }
    Ok(())
}

fn write_heading(
    tree: &Tree,
    scope: &Scope,
    id: FunctionId,
    view: &mut View<'_>,
) -> io::Result<()> {
    let (function, name) = (&tree.functions[id], scope.name(tree));
    let (level, size) = (function.level, function.frame.finish().size);
    let nesting =
        if spelling::is_like_c(tree) { String::new() } else { format!("level {level}, ") };
    view.line("", None)?;
    let heading = format!("activation record of {name}: {nesting}{}", bytes(size.into()));
    view.line_with(
        &heading,
        function.span,
        || json!({ "scope": name, "level": level, "size": size }),
    )
}

fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

fn write_storage(
    tree: &Tree,
    symbols: &[Symbol],
    image: &Image,
    scope: &str,
    view: &mut View<'_>,
) -> io::Result<()> {
    let mut table = Table::new(["offset", "size", "name", "kind", "type"]);
    for &symbol in symbols {
        let (data, name) = (&tree[symbol], spelling::symbol(tree, symbol));
        let Some(offset) = offset(data, image) else { continue };
        let (size, ty) = (data.declaration.layout.size, &tree.names[data.declaration.type_name]);
        table.add(
            0,
            data.declaration.span,
            [json!(offset), json!(size), json!(name), json!(kind_name(tree, data)), json!(ty)],
        );
    }
    if table.is_empty() { Ok(()) } else { table.write(scope, view) }
}

fn write_sequence(
    title: &str,
    sequence: &Sequence,
    scope: &str,
    span: Span,
    view: &mut View<'_>,
) -> io::Result<()> {
    view.line(&format!("{title}:"), span)?;
    sequence.iter().try_for_each(|(instruction, remark)| {
        let text = match remark.as_str() {
            "" => format!("    {instruction}"),
            _ => format!("    {instruction:REMARK_COLUMN$} ; {remark}"),
        };
        view.line_with(
            &text,
            span,
            || json!({ "scope": scope, "sequence": title, "instruction": instruction }),
        )
    })
}

struct Frame<'a> {
    tree: &'a Tree,
    function: &'a Subprogram,
    /// The register that points at the record while it is the latest of its kind.
    pointer: String,
}

impl<'a> Frame<'a> {
    fn new(tree: &'a Tree, id: FunctionId) -> Frame<'a> {
        let function = &tree.functions[id];
        let pointer = match spelling::is_like_c(tree) {
            true => "FP".into(),
            false => format!("display[{}]", function.level),
        };
        Frame { tree, function, pointer }
    }

    /// What the caller does.
    fn call(&self) -> Sequence {
        let (tree, function) = (self.tree, self.function);
        let has_result = function.result != Type::Void;
        let mut sequence = Sequence::new();
        if has_result {
            sequence.push(step(
                format!("TOP := TOP + {}", self.result_layout().size),
                "room for the result",
            ));
        }
        for (&parameter, number) in function.parameters.iter().zip(1..) {
            sequence.push(step(
                format!("push argument {number}"),
                &format!("for {}", spelling::symbol(tree, parameter)),
            ));
        }
        sequence.push(step("push state".into(), "the return address and the registers"));
        sequence.push(step(format!("call {}", &tree.names[function.name]), ""));
        sequence.push(step("pop state".into(), ""));
        let sizes = function
            .parameters
            .iter()
            .map(|&parameter| u64::from(tree[parameter].declaration.layout.size));
        if let size @ 1.. = sizes.sum::<u64>() {
            sequence.push(step(format!("TOP := TOP - {size}"), "drops the arguments"));
        }
        if has_result {
            sequence.push(step("pop result".into(), ""));
        }
        sequence
    }

    fn entry(&self, image: &Image) -> Sequence {
        let (tree, pointer, size) = (self.tree, &self.pointer, self.function.frame.finish().size);
        let mut sequence = vec![
            step(format!("push {pointer}"), ""),
            step(format!("{pointer} := TOP"), ""),
            step(format!("TOP := TOP + {size}"), "the size, filled in after the body"),
        ];
        for (&parameter, number) in self.function.parameters.iter().zip(1..) {
            let offset = offset(&tree[parameter], image).unwrap_or(0);
            sequence.push(step(
                format!("{pointer}[{offset}] := argument {number}"),
                &spelling::symbol(tree, parameter),
            ));
        }
        sequence
    }

    fn exit(&self) -> Sequence {
        let pointer = &self.pointer;
        let mut sequence = Sequence::new();
        if let Some(result) = self.function.result_variable
            && let Storage::Local { offset } = self.tree[result].storage
            && self.function.result != Type::Void
        {
            sequence.push(step(format!("result := {pointer}[{offset}]"), "into the caller's room"));
        }
        let restore = if spelling::is_like_c(self.tree) {
            format!("{pointer} := pop")
        } else {
            format!("pop {pointer}")
        };
        sequence.extend(
            [format!("TOP := {pointer}"), restore, "ret".into()].map(|text| step(text, "")),
        );
        sequence
    }

    /// A function with no variable for its result has only the result's machine type to go by.
    fn result_layout(&self) -> Layout {
        let ty = self.function.result;
        let primitive = match ty {
            Type::I32 | Type::U32 => Some(Primitive::Integer),
            Type::F32 | Type::F64 => Some(Primitive::Real),
            Type::I8 | Type::U8 => Some(Primitive::Character),
            Type::Address => Some(Primitive::Pointer),
            _ => None,
        };
        match self.function.result_variable {
            Some(result) => self.tree[result].declaration.layout,
            None => self.tree.sizes.layout(ty, primitive),
        }
    }
}

fn step(instruction: String, remark: &str) -> (String, String) {
    (instruction, remark.to_owned())
}
