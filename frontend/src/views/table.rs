//! Tables with aligned columns. As JSON, each row has its cells under the columns' names.

use std::io;

use tercet_ir::Span;
use tercet_ir::view::{Json, View};
use unicode_width::UnicodeWidthStr;

/// A longer cell pushes on its own row only, so that one long name cannot widen every line.
const WIDEST_COLUMN: usize = 40;
const INDENT: &str = "  ";
/// Fields nested deeper than this are indented no further.
const DEEPEST_INDENT: usize = 16;

pub struct Table<const COLUMNS: usize> {
    headings: [&'static str; COLUMNS],
    rows: Vec<Row<COLUMNS>>,
}

struct Row<const COLUMNS: usize> {
    /// A number is set to the right, and null leaves its cell empty.
    cells: [Json; COLUMNS],
    depth: usize,
    span: Span,
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub fn new(headings: [&'static str; COLUMNS]) -> Self {
        Table { headings, rows: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Adds a row whose first cell is indented `depth` times.
    pub fn add(&mut self, depth: usize, span: Span, cells: [Json; COLUMNS]) {
        self.rows.push(Row { cells, depth, span });
    }

    /// As JSON, each row also says which `scope` it is in.
    pub fn write(self, scope: &str, view: &mut View<'_>) -> io::Result<()> {
        let mut widths = self.headings.map(str::len);
        let mut is_number = [false; COLUMNS];
        for row in &self.rows {
            for (column, text) in row.texts().iter().enumerate() {
                widths[column] = widths[column].max(text.width()).min(WIDEST_COLUMN);
                is_number[column] |= row.cells[column].is_number();
            }
        }
        let aligned = |texts: [String; COLUMNS]| {
            let mut line = String::new();
            for (column, text) in texts.iter().enumerate() {
                let padding = " ".repeat(widths[column].saturating_sub(text.width()));
                line.extend(if is_number[column] {
                    [&*padding, text, INDENT]
                } else {
                    [text, &*padding, INDENT]
                });
            }
            line.trim_end().to_owned()
        };
        view.line(&aligned(self.headings.map(str::to_owned)), None)?;
        self.rows.into_iter().try_for_each(|row| {
            view.line_with(&aligned(row.texts()), row.span, || {
                let place = [("scope", scope.into()), ("depth", row.depth.into())];
                self.headings.into_iter().zip(row.cells).chain(place).collect()
            })
        })
    }
}

impl<const COLUMNS: usize> Row<COLUMNS> {
    fn texts(&self) -> [String; COLUMNS] {
        let mut texts = self.cells.each_ref().map(|cell| match cell {
            Json::Null => String::new(),
            Json::String(text) => text.clone(),
            number => number.to_string(),
        });
        texts[0].insert_str(0, &INDENT.repeat(self.depth.min(DEEPEST_INDENT)));
        texts
    }
}
