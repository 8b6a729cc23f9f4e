//! The symbol table: one table for each function's names, with records' fields under them.

use std::io;

use cranelift_entity::SecondaryMap;
use tercet_ir::view::{Json, View, json};
use tercet_ir::{FunctionId, Image};
use tercet_runtime::memory::FIRST_ADDRESS;

use super::spelling;
use super::table::Table;
use crate::tree::{Statement, Storage, Symbol, SymbolData, SymbolKind, Tree};

/// The names that one function declares, or with None those that last for the whole run.
pub(super) struct Scope {
    pub function: Option<FunctionId>,
    pub symbols: Vec<Symbol>,
}

pub fn write_symbols(tree: &Tree, view: &mut View<'_>) -> io::Result<()> {
    let image = image(tree);
    let mut tables = Vec::new();
    for scope in scopes(tree) {
        // C's functions do not nest, but their names are still one level inside the global ones.
        let level = scope.function.map_or(0, |function| tree.functions[function].level.max(1));
        let mut table = Table::new(["name", "kind", "type", "level", "offset", "size"]);
        for data in scope.symbols.iter().map(|&symbol| &tree[symbol]) {
            if data.declaration.kind != SymbolKind::Generated {
                add_symbol(tree, data, level, offset(data, &image), &mut table);
            }
        }
        if !table.is_empty() || scope.function.is_none() {
            tables.push((scope.name(tree), table));
        }
    }
    if tables.len() > 1 && tables[0].1.is_empty() {
        tables.remove(0);
    }
    let needs_names = tables.iter().any(|&(name, _)| name != Scope::GLOBAL);
    for (index, (name, table)) in tables.into_iter().enumerate() {
        if index > 0 {
            view.line("", None)?;
        }
        if needs_names {
            view.line(&format!("{name}:"), None)?;
        }
        table.write(name, view)?;
    }
    Ok(())
}

fn add_symbol(
    tree: &Tree,
    data: &SymbolData,
    level: u32,
    offset: Option<u64>,
    table: &mut Table<6>,
) {
    let declaration = &data.declaration;
    let text = |name: tercet_ir::Name| json!(&tree.names[name]);
    let has_size = offset.is_some() || declaration.kind == SymbolKind::Type;
    let (kind, size) =
        (json!(kind_name(tree, data)), json!(has_size.then_some(declaration.layout.size)));
    let cells = [
        text(declaration.name),
        kind,
        text(declaration.type_name),
        json!(level),
        json!(offset),
        size,
    ];
    table.add(0, declaration.span, cells);
    let mut pending: Vec<_> = declaration.fields.iter().rev().map(|field| (1, field)).collect();
    while let Some((depth, field)) = pending.pop() {
        let cells = [
            text(field.name),
            json!("field"),
            text(field.type_name),
            Json::Null,
            json!(field.offset),
            json!(field.size),
        ];
        table.add(depth, field.span, cells);
        pending.extend(field.fields.iter().rev().map(|inner| (depth + 1, inner)));
    }
}

pub(super) fn kind_name(tree: &Tree, data: &SymbolData) -> &'static str {
    let is_static = matches!(data.storage, Storage::Static(_));
    match data.declaration.kind {
        SymbolKind::Variable if is_static && !is_global(tree, data) => "static",
        SymbolKind::Variable => "variable",
        SymbolKind::Parameter => "parameter",
        SymbolKind::ReferenceParameter => "var parameter",
        SymbolKind::Result => "result",
        SymbolKind::Constant => "constant",
        SymbolKind::Type => "type",
        SymbolKind::Function => "function",
        SymbolKind::Procedure => "procedure",
        SymbolKind::Generated => "generated",
    }
}

/// Where the static variables are: as in a run, or with an exercise's sizes unpadded.
pub(super) fn image(tree: &Tree) -> Image {
    if tree.sizes.are_given() { Image::unpadded(&tree.globals) } else { Image::new(&tree.globals) }
}

/// From the start of the static data, or of the activation record.
pub(super) fn offset(data: &SymbolData, image: &Image) -> Option<u64> {
    match data.storage {
        Storage::None => None,
        Storage::Static(global) => Some(image.address(global) as u64 - FIRST_ADDRESS),
        Storage::Local { offset } => Some(offset.into()),
    }
}

/// The main program owns the global names. In C it also owns those that its body declares.
fn is_global(tree: &Tree, data: &SymbolData) -> bool {
    let declares =
        |body: Statement| tree[body].span.range().contains(&(data.declaration.span.start as usize));
    let is_in_main = tree.functions[tree.entry].body.is_some_and(declares);
    data.owner == tree.entry
        && !matches!(data.storage, Storage::Local { .. })
        && !(is_in_main && spelling::main_is_function(tree))
}

/// The global scope, and then that of each function with a body, in the order of the source.
pub(super) fn scopes(tree: &Tree) -> Vec<Scope> {
    let mut global = Scope { function: None, symbols: Vec::new() };
    let mut locals: SecondaryMap<FunctionId, Vec<Symbol>> = SecondaryMap::new();
    for (symbol, data) in &tree.symbols {
        if is_global(tree, data) {
            global.symbols.push(symbol);
        } else {
            locals[data.owner].push(symbol);
        }
    }
    let mut functions: Vec<_> = tree.defined_functions().into_iter().map(|(id, _)| id).collect();
    functions.sort_by_key(|&id| tree.functions[id].span.start);
    let local = |id| Scope { function: Some(id), symbols: std::mem::take(&mut locals[id]) };
    [global].into_iter().chain(functions.into_iter().map(local)).collect()
}

impl Scope {
    const GLOBAL: &str = "global";

    pub fn name<'a>(&self, tree: &'a Tree) -> &'a str {
        self.function.map_or(Scope::GLOBAL, |function| &tree.names[tree.functions[function].name])
    }
}
