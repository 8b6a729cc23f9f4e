//! The ways of writing a type.

use std::rc::Rc;

use tercet_ir::{Span, Value, abbreviate};

use crate::parsing::{Mark, Parsed};
use crate::pascal::lexer::Kind;
use crate::pascal::operand::Constant;
use crate::pascal::parser::Parser;
use crate::pascal::scope::{Denoted, Entity};
use crate::pascal::types::{MOST_RUNS, Ordinal, Shape, TypeId};
use crate::tree::Layout;

/// How much of a type's source is looked at for its spelling.
const LONGEST_SPELLING: usize = 200;

impl Parser<'_> {
    /// `type : NAME | subrange | enumeration | array | record | set | pointer | string | stack | …`
    pub(super) fn type_denoter(&mut self) -> Parsed<Denoted> {
        let mark = self.cursor.mark();
        let mut ty = self.nested(|this| this.any_type(mark))?;
        let span = self.cursor.reduce("type", mark);
        if let Some(excess) = self.excess(ty) {
            self.error(span, excess);
            ty = TypeId::INVALID;
        }
        let spelling = self.spelling(mark);
        Ok(Denoted { ty, spelling: self.tree.names.intern(&spelling) })
    }

    /// The limit that a type passes, if any.
    fn excess(&self, ty: TypeId) -> Option<String> {
        if self.types[ty].layout.is_too_large() {
            return Some(format!("this type takes more than {} MB", Layout::MAXIMUM_SIZE >> 20));
        }
        (self.types[ty].owned.len() > MOST_RUNS).then(|| {
            format!("this type has more than {MOST_RUNS} long strings and dynamic arrays as fields")
        })
    }

    /// The source of the type that starts at `mark`, on one line, without the fields of a record.
    fn spelling(&self, mark: Mark) -> String {
        let text = self.text(self.cursor.span_from(mark));
        let mut words: Vec<_> =
            text[..text.floor_char_boundary(LONGEST_SPELLING)].split_whitespace().collect();
        if let Some(record) = words.iter().position(|word| word.eq_ignore_ascii_case("record")) {
            words.truncate(record + 1);
        }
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
            (kind, _) if opens_constant(kind) => self.subrange(mark),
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
        let bounds = [&first, &last].map(|bound| self.require_constant(bound));
        let ([Ok(low), Ok(high)], Some(base)) = (bounds, self.types.base(first.ty)) else {
            return Ok(TypeId::INVALID);
        };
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
            self.declare_constant(name, denoted, Constant::Scalar(value));
        }
        let named =
            members.into_iter().map(|(name, value)| (self.text(name).to_owned(), value)).collect();
        self.types.enumerations.insert(ty, named);
        Ok(ty)
    }

    pub(super) fn ordinal_denoter(&mut self) -> Parsed<TypeId> {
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
        // A record may hold a dynamic array of its own kind, as a tree's node does.
        if indices.is_empty() && self.at_unfinished_type() {
            let name = self.name()?;
            return Ok(self.with_target(Shape::DynamicArray(TypeId::INVALID), name, mark));
        }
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

    /// Whether the current name is that of the type being declared, and of no other.
    fn at_unfinished_type(&mut self) -> bool {
        self.type_section.as_ref().is_some_and(|section| self.at_word(self.text(section.current)))
            && self.lookup(self.cursor.span()).is_none()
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
        Ok(self.with_target(Shape::Pointer(Some(TypeId::INVALID)), name, mark))
    }

    /// A type that refers to the one named `target`, which is looked up at the end of the section.
    fn with_target(&mut self, shape: Shape, target: Span, mark: Mark) -> TypeId {
        let ty = self.new_type(shape, mark);
        match &mut self.type_section {
            Some(section) => section.unfinished.push((ty, target)),
            None => {
                let target = self.type_named(target);
                self.types.complete(ty, target);
            }
        }
        ty
    }

    /// `[ constant ]` after a word, where the constant is from 1 to `most`.
    fn capacity_up_to(&mut self, most: u32) -> Parsed<Option<u32>> {
        self.cursor.advance();
        self.expect(Kind::OpenBracket)?;
        let capacity = self.expression()?;
        self.expect(Kind::CloseBracket)?;
        let Ok(number) = self.require_constant(&capacity) else { return Ok(None) };
        let number = u32::try_from(number).ok().filter(|number| (1..=most).contains(number));
        if number.is_none() {
            self.error(capacity.span, format!("the capacity must be from 1 to {most}"));
        }
        Ok(number)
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
}

fn opens_constant(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Name | Integer | Real | String | Minus | Plus | OpenParenthesis)
}

/// Whether a name before this token is the start of a bound, and so not a type.
fn continues_constant(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Range | OpenParenthesis | Plus | Minus | Star | Div | Mod | ShiftLeft | ShiftRight
    )
}
