//! Record types, and where their fields go.

use super::declarations::opens_declaration;
use crate::parsing::{Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::parser::Parser;
use crate::pascal::scope::key;
use crate::pascal::types::{Field, Record, TypeId};
use crate::tree::Layout;

impl Parser<'_> {
    /// `record : RECORD fields END`
    pub(super) fn record_denoter(&mut self, is_packed: bool) -> Parsed<TypeId> {
        self.cursor.advance();
        let mut record = Record::default();
        self.fields(&mut record, is_packed)?;
        self.expect(Kind::End)?;
        Ok(self.types.add_record(record, "record".to_owned()))
    }

    /// `fields : {NAME {, NAME} : type ;} [variants]`, where the last `;` may be left out.
    fn fields(&mut self, record: &mut Record, is_packed: bool) -> Parsed<()> {
        let ends = |kind| matches!(kind, Kind::End | Kind::CloseParenthesis);
        while !ends(self.cursor.kind()) && !self.cursor.at(Kind::Case) {
            if matches!(self.cursor.kind(), Kind::Begin | Kind::EndOfText)
                || opens_declaration(self.cursor.kind())
            {
                return Err(self.expected("a field or `end`"));
            }
            let mark = self.cursor.mark();
            let parsed = self
                .field_group(record, is_packed)
                .and_then(|()| if ends(self.cursor.kind()) { Ok(()) } else { self.semicolon() });
            if parsed.is_err() {
                self.skip_until(|kind| matches!(kind, Kind::Semicolon | Kind::End | Kind::Begin));
                self.cursor.eat(Kind::Semicolon);
            }
            self.cursor.reduce("fields", mark);
        }
        if self.cursor.at(Kind::Case) {
            self.nested(|this| this.variants(record, is_packed))
        } else {
            Ok(())
        }
    }

    fn field_group(&mut self, record: &mut Record, is_packed: bool) -> Parsed<()> {
        let names = self.separated(Self::name)?;
        let parsed = self.expect(Kind::Colon).and_then(|()| self.type_denoter());
        let denoted = parsed.unwrap_or_else(|Reported| self.denoted(TypeId::INVALID));
        let (ty, type_name) = (denoted.ty, denoted.spelling);
        let mut layout = self.types[ty].layout;
        if is_packed {
            layout = Layout { alignment: 1, ..layout };
        }
        for span in names {
            let name = self.text(span);
            if let Some(earlier) = record.indices.insert(key(name), record.fields.len()) {
                self.declared_twice(span, record.fields[earlier].span);
            }
            let (name, offset) = (self.tree.names.intern(name), record.layout.place(layout));
            record.fields.push(Field { name, span, type_name, ty, offset });
        }
        parsed.map(drop)
    }

    /// `variants : CASE [NAME :] type OF {constants : ( fields ) ;}`
    fn variants(&mut self, record: &mut Record, is_packed: bool) -> Parsed<()> {
        let mark = self.cursor.mark();
        self.cursor.advance();
        if self.next_kind() == Kind::Colon {
            self.field_group(record, is_packed)?;
        } else {
            self.ordinal_denoter()?;
        }
        self.expect(Kind::Of)?;
        // The variants overlap, and start where the most aligned of them may.
        let first = record.fields.len();
        let fixed = std::mem::take(&mut record.layout);
        while !matches!(self.cursor.kind(), Kind::End | Kind::CloseParenthesis) {
            self.separated(Self::range)?;
            self.expect(Kind::Colon)?;
            self.expect(Kind::OpenParenthesis)?;
            record.layout.next = 0;
            self.fields(record, is_packed)?;
            self.expect(Kind::CloseParenthesis)?;
            if !self.cursor.eat(Kind::Semicolon) {
                break;
            }
        }
        let overlay = std::mem::replace(&mut record.layout, fixed);
        let start = record.layout.place(overlay.finish());
        for field in &mut record.fields[first..] {
            field.offset = field.offset.saturating_add(start);
            if self.is_owner(field.ty) {
                self.error(field.span, "a variant cannot hold a long string or a dynamic array");
            }
        }
        self.cursor.reduce("variants", mark);
        Ok(())
    }
}
