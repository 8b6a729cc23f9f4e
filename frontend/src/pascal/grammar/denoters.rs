//! The ways of writing a type.

use std::rc::Rc;

use tercet_ir::{Span, Value, abbreviate};

use crate::parsing::{Mark, Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::operand::Constant;
use crate::pascal::parser::Parser;
use crate::pascal::scope::{Denoted, Entity, key};
use crate::pascal::types::{Field, MOST_RUNS, Ordinal, Record, Shape, TypeId};
use crate::tree::{Layout, SymbolKind};

/// How much of a type's source is looked at for its spelling.
const LONGEST_SPELLING: usize = 200;

impl Parser<'_> {
    /// `type : NAME | subrange | enumeration | array | record | set | pointer | string | stack | …`
    pub(super) fn type_denoter(&mut self) -> Parsed<Denoted> {
        let mark = self.cursor.mark();
        let mut ty = self.nested(|this| this.any_type(mark))?;
        let span = self.cursor.reduce("type", mark);
        if self.types[ty].layout.is_too_large() {
            self.error(
                span,
                format!("this type takes more than {} MB", Layout::MAXIMUM_SIZE >> 20),
            );
            ty = TypeId::INVALID;
        } else if self.types[ty].owned.len() > MOST_RUNS {
            self.error(
                span,
                format!(
                    "this type has more than {MOST_RUNS} long strings and dynamic arrays as fields"
                ),
            );
            ty = TypeId::INVALID;
        }
        let spelling = self.spelling(mark);
        Ok(Denoted { ty, spelling: self.tree.names.intern(&spelling) })
    }

    /// The source of the type that starts at `mark`, on one line, without the fields of a record.
    fn spelling(&self, mark: Mark) -> String {
        let text = self.text(self.cursor.span_from(mark));
        let mut words: Vec<_> =
            text[..text.floor_char_boundary(LONGEST_SPELLING)].split_whitespace().collect();
        words.truncate(
            words
                .iter()
                .position(|word| word.eq_ignore_ascii_case("record"))
                .map_or(usize::MAX, |at| at + 1),
        );
        abbreviate(&words.join(" ")).into_owned()
    }

    fn new_type(&mut self, shape: Shape, mark: Mark) -> TypeId {
        self.types.add(shape, self.spelling(mark))
    }

    fn any_type(&mut self, mark: Mark) -> Parsed<TypeId> {
        let (is_packed, span) = (self.cursor.eat(Kind::Packed), self.cursor.span());
        let is_class = ["class", "object", "interface"].iter().any(|word| self.at_word(word));
        match (self.cursor.kind(), self.next_kind()) {
            (Kind::Array, _) => self.array_denoter(mark),
            (Kind::Record, _) => self.record_denoter(is_packed),
            (Kind::Set, _) => self.set_denoter(mark),
            (Kind::Caret, _) => self.pointer_denoter(mark),
            (Kind::OpenParenthesis, Kind::Name) if self.at_enumeration() => self.enumeration(mark),
            (Kind::Procedure | Kind::Function, _) => self.procedural_denoter(mark),
            (Kind::File, _) => Err(self.unsupported(span, "files")),
            (Kind::Name, _) if is_class => Err(self.unsupported(span, "classes")),
            (Kind::Name, Kind::OpenBracket) if self.at_word("string") => self.string_denoter(mark),
            (Kind::Name, Kind::OpenBracket) if self.at_word("stack") => self.stack_denoter(mark),
            (Kind::Name, next) if !continues_constant(next) => {
                let name = self.qualified_name()?;
                Ok(self.type_named(name))
            }
            (
                Kind::Name
                | Kind::Integer
                | Kind::Real
                | Kind::String
                | Kind::Minus
                | Kind::Plus
                | Kind::OpenParenthesis,
                _,
            ) => self.subrange(mark),
            _ => Err(self.expected("a type")),
        }
    }

    pub(super) fn type_named(&mut self, name: Span) -> TypeId {
        match self.lookup(name) {
            Some(Entity::Type(ty)) => return ty,
            Some(Entity::Invalid) => {}
            Some(_) => _ = self.error(name, format!("`{}` is not a type", self.quote(name))),
            None => self.undeclared(name),
        }
        TypeId::INVALID
    }

    /// `subrange : constant .. constant`
    fn subrange(&mut self, mark: Mark) -> Parsed<TypeId> {
        let first = self.simple_expression()?;
        self.expect(Kind::Range)?;
        let last = self.simple_expression()?;
        let bounds = (
            self.require_constant(&first),
            self.require_constant(&last),
            self.types.base(first.ty),
        );
        let (Ok(low), Ok(high), Some(base)) = bounds else { return Ok(TypeId::INVALID) };
        if self.require(&last, base).is_err() {
            return Ok(TypeId::INVALID);
        } else if low > high {
            self.error(first.span.to(last.span), "the lower bound is above the upper bound");
            return Ok(TypeId::INVALID);
        }
        Ok(self.new_type(Shape::Ordinal(Ordinal { base, low, high }), mark))
    }

    /// Whether a `(` opens an enumeration, and not the first bound of a subrange.
    fn at_enumeration(&mut self) -> bool {
        match self.cursor.peek(2).kind {
            Kind::CloseParenthesis => !continues_constant(self.cursor.peek(3).kind),
            kind => !continues_constant(kind),
        }
    }

    /// `enumeration : ( NAME [= constant] {, NAME [= constant]} )`
    fn enumeration(&mut self, mark: Mark) -> Parsed<TypeId> {
        self.cursor.advance();
        let mut next = 0;
        let members = self.separated(|this| {
            let name = this.name()?;
            if this.cursor.eat(Kind::Equal) || this.cursor.eat(Kind::Assign) {
                let given = this.expression()?;
                next = this.require_constant(&given)?;
            }
            let value = i32::try_from(next)
                .map_err(|_| this.error(name, "this value does not fit in 32 bits"))?;
            next += 1;
            Ok((name, Value::from(value)))
        })?;
        self.expect(Kind::CloseParenthesis)?;
        let values = members.iter().map(|&(_, value)| i128::from(value));
        let (low, high) = (values.clone().min().unwrap_or(0), values.max().unwrap_or(0));
        let ty =
            self.new_type(Shape::Ordinal(Ordinal { base: self.types.next(), low, high }), mark);
        let denoted = self.denoted(ty);
        for &(name, value) in &members {
            let declaration = self.declaration(name, SymbolKind::Constant, denoted);
            self.tree.declare_name(declaration);
            self.declare(name, Entity::Constant(ty, Constant::Scalar(value)));
        }
        let named =
            members.into_iter().map(|(name, value)| (self.text(name).to_owned(), value)).collect();
        self.types.enumerations.insert(ty, named);
        Ok(ty)
    }

    fn ordinal_denoter(&mut self) -> Parsed<TypeId> {
        let (start, ty) = (self.cursor.span(), self.type_denoter()?.ty);
        if self.types.ordinal(ty).is_some() || ty == TypeId::INVALID {
            return Ok(ty);
        }
        self.error(
            start.to(self.cursor.previous()),
            format!("expected an ordinal type, found {}", self.types[ty].name),
        );
        Ok(TypeId::INVALID)
    }

    /// `array : ARRAY [[ type {, type} ]] OF type`
    fn array_denoter(&mut self, mark: Mark) -> Parsed<TypeId> {
        self.cursor.advance();
        let mut indices = Vec::new();
        if self.cursor.eat(Kind::OpenBracket) {
            indices = self.separated(Self::ordinal_denoter)?;
            self.expect(Kind::CloseBracket)?;
        }
        self.expect(Kind::Of)?;
        let mut element = self.type_denoter()?.ty;
        if element == TypeId::INVALID || indices.contains(&TypeId::INVALID) {
            return Ok(TypeId::INVALID);
        }
        let Some((&index, inner)) = indices.split_first() else {
            return Ok(self.new_type(Shape::DynamicArray(element), mark));
        };
        for &index in inner.iter().rev() {
            element = self.types.add_array(index, element);
        }
        Ok(self.new_type(Shape::Array { index, element }, mark))
    }

    /// `set : SET OF type`
    fn set_denoter(&mut self, mark: Mark) -> Parsed<TypeId> {
        self.cursor.advance();
        self.expect(Kind::Of)?;
        let element = self.ordinal_denoter()?;
        match self.types.ordinal(element) {
            Some(range) if self.types.holds(TypeId::BYTE, range.low, range.high) => {
                return Ok(self.new_type(Shape::Set(element), mark));
            }
            Some(_) => {
                _ = self
                    .error(self.cursor.span_from(mark), "the members of a set must lie in 0..255")
            }
            None => {}
        }
        Ok(TypeId::INVALID)
    }

    /// `pointer : ^ NAME`
    fn pointer_denoter(&mut self, mark: Mark) -> Parsed<TypeId> {
        self.cursor.advance();
        let name = self.qualified_name()?;
        let pointer = self.new_type(Shape::Pointer(Some(TypeId::INVALID)), mark);
        match &mut self.open_pointers {
            Some(open) => open.push((pointer, name)),
            None => {
                let target = self.type_named(name);
                self.types.point(pointer, target);
            }
        }
        Ok(pointer)
    }

    /// `[ constant ]` after a word, where the constant is from 1 to `most`.
    fn capacity_up_to(&mut self, most: u32) -> Parsed<Option<u32>> {
        self.cursor.advance();
        self.expect(Kind::OpenBracket)?;
        let capacity = self.expression()?;
        self.expect(Kind::CloseBracket)?;
        let number =
            self.require_constant(&capacity).and_then(|number| match u32::try_from(number) {
                Ok(number) if (1..=most).contains(&number) => Ok(number),
                _ => {
                    Err(self.error(capacity.span, format!("the capacity must be from 1 to {most}")))
                }
            });
        Ok(number.ok())
    }

    /// `string : string [ constant ]`
    fn string_denoter(&mut self, mark: Mark) -> Parsed<TypeId> {
        let capacity = self.capacity_up_to(u8::MAX.into())?;
        Ok(capacity.map_or(TypeId::INVALID, |capacity| {
            self.new_type(Shape::ShortString { capacity: capacity as u8 }, mark)
        }))
    }

    /// `stack : stack [ constant ] OF type`
    fn stack_denoter(&mut self, mark: Mark) -> Parsed<TypeId> {
        let capacity = self.capacity_up_to(Layout::MAXIMUM_SIZE)?;
        self.expect(Kind::Of)?;
        let element = self.type_denoter()?.ty;
        Ok(capacity.map_or(TypeId::INVALID, |capacity| {
            self.new_type(Shape::Stack { capacity, element }, mark)
        }))
    }

    /// `procedural : PROCEDURE [parameters] | FUNCTION [parameters] : type`
    fn procedural_denoter(&mut self, mark: Mark) -> Parsed<TypeId> {
        let is_function = self.cursor.advance().kind == Kind::Function;
        let ty = self.procedural_type(is_function, mark)?;
        if self.cursor.at(Kind::Of) {
            return Err(self.unsupported(self.cursor.span(), "classes"));
        }
        Ok(ty)
    }

    pub(super) fn procedural_type(&mut self, is_function: bool, mark: Mark) -> Parsed<TypeId> {
        let heading = self.parameters_and_result(is_function)?;
        let ty = self.new_type(Shape::Procedure, mark);
        self.types.headings.insert(ty, Rc::new(heading));
        Ok(ty)
    }

    /// `record : RECORD fields END`
    fn record_denoter(&mut self, is_packed: bool) -> Parsed<TypeId> {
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
                || super::declarations::opens_declaration(self.cursor.kind())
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
        for span in names {
            let (name, layout) = (self.text(span), self.types[denoted.ty].layout);
            if let Some(earlier) = record.indices.insert(key(name), record.fields.len()) {
                self.declared_twice(span, record.fields[earlier].span);
            }
            let offset = record.layout.place(if is_packed {
                Layout { alignment: 1, ..layout }
            } else {
                layout
            });
            let name = self.tree.names.intern(name);
            record.fields.push(Field {
                name,
                span,
                type_name: denoted.spelling,
                ty: denoted.ty,
                offset,
            });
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
        let (first, mut overlay) = (record.fields.len(), Default::default());
        let fixed = std::mem::replace(&mut record.layout, overlay);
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
        overlay = std::mem::replace(&mut record.layout, fixed);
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

/// Whether a name before this token is the start of a bound, and so not a type.
fn continues_constant(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Range | OpenParenthesis | Plus | Minus | Star | Div | Mod | ShiftLeft | ShiftRight
    )
}
