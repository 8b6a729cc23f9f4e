//! The values that typed constants and initialised variables start with.

use tercet_ir::{Global, Relocation, Role, Span, Type};
use tercet_runtime::memory::encode;

use crate::parsing::{Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::operand::{Constant, Form, Operand};
use crate::pascal::parser::Parser;
use crate::pascal::scope::Variable;
use crate::pascal::types::{Shape, TypeId};
use crate::pascal::typing::Elements;
use crate::tree::{Declaration, Expression, ExpressionKind, Layout, Symbol, SymbolKind};

/// A part of a static variable.
#[derive(Clone, Copy)]
struct Spot {
    symbol: Symbol,
    offset: u32,
}

/// What a value that is known before the run is made of.
enum Initial {
    Constant(Constant),
    /// The address of a subprogram or of a static variable.
    Address(Relocation),
}

impl Spot {
    fn further(self, distance: u32) -> Spot {
        Spot { offset: self.offset.saturating_add(distance), ..self }
    }
}

impl Parser<'_> {
    /// Reads the value that a static variable has when the run starts.
    pub(super) fn initialise(&mut self, variable: Variable) -> Parsed<()> {
        self.initialiser(Spot { symbol: variable.symbol, offset: 0 }, variable.ty)
    }

    /// Reads the value that a local variable is given in every call.
    pub(super) fn initialise_local(&mut self, variable: Variable) -> Parsed<()> {
        let (name, ty) = (self.tree[variable.symbol].declaration.span, variable.ty);
        let value = if self.types[ty].machine == Type::Block {
            let image = Variable::direct(self.hidden_twin(variable.symbol), ty);
            self.initialise(image)?;
            self.variable_operand(image, name)
        } else {
            let value = self.expression()?;
            if self.require(&value, ty).and_then(|()| self.initial_value(&value, ty)).is_err() {
                return Ok(());
            }
            value
        };
        let (place, span) =
            (self.tree.variable(variable.symbol, name), name.to(self.cursor.previous()));
        let stored = self.store(place, ty, value, span);
        self.block.prologue.push(stored);
        Ok(())
    }

    /// A static variable like another, to hold what that one starts with.
    fn hidden_twin(&mut self, symbol: Symbol) -> Symbol {
        let declaration = self.tree[symbol].declaration.clone();
        let name = self.tree.names.intern(&format!("{}_initial", self.quote(declaration.span)));
        let twin = Declaration { name, kind: SymbolKind::Generated, ..declaration };
        self.tree.declare_static(twin, Role::Hidden).0
    }

    /// `initialiser : constant | ( initialiser {, initialiser} ) | ( {NAME : initialiser ;} )`
    fn initialiser(&mut self, spot: Spot, ty: TypeId) -> Parsed<()> {
        let (mark, is_list) = (self.cursor.mark(), self.cursor.at(Kind::OpenParenthesis));
        self.nested(|this| match this.types[ty].shape {
            Shape::Invalid => Err(Reported),
            Shape::Array { index, element } if is_list => {
                let count = this.types.count(index);
                let given = this.element_initialisers(spot, element)?;
                if i128::from(given) != count {
                    this.error(
                        this.cursor.span_from(mark),
                        format!("expected {count} elements, found {given}"),
                    );
                }
                Ok(())
            }
            Shape::DynamicArray(element) if is_list => this.dynamic_initialiser(spot, element),
            Shape::Record => this.record_initialiser(spot, ty),
            _ => {
                let value = this.expression()?;
                let _ = this.require(&value, ty).and_then(|()| this.write_value(spot, ty, value));
                Ok(())
            }
        })?;
        self.cursor.reduce("initialiser", mark);
        Ok(())
    }

    /// Gives how many elements there were.
    fn element_initialisers(&mut self, spot: Spot, element: TypeId) -> Parsed<u32> {
        self.cursor.advance();
        let (size, mut count) = (self.types[element].layout.size, 0u32);
        if !self.cursor.at(Kind::CloseParenthesis) {
            self.separated(|this| {
                count += 1;
                this.initialiser(spot.further((count - 1).saturating_mul(size)), element)
            })?;
        }
        self.expect(Kind::CloseParenthesis).map(|()| count)
    }

    fn dynamic_initialiser(&mut self, spot: Spot, element: TypeId) -> Parsed<()> {
        let (image, span) = (self.hidden_twin(spot.symbol), self.cursor.span());
        let global = self.global_of(image);
        // How large the image is shows only after its last element.
        self.tree.globals[global].size = Layout::MAXIMUM_SIZE;
        let count = self.element_initialisers(Spot { symbol: image, offset: 0 }, element)?;
        let layout = self.types[element].layout.array(count.into());
        self.tree.globals[global].size = layout.size;
        self.tree.symbols[image].declaration.layout = layout;
        let (array, image) = (self.place_of(spot, span), self.tree.variable(image, span));
        let elements = Elements {
            setup: None,
            address: self.address_of(image),
            count: self.integer(count.into(), span),
        };
        let made = self.new_array(array, element, elements, Vec::new(), span);
        self.at_start(made);
        Ok(())
    }

    fn record_initialiser(&mut self, spot: Spot, record: TypeId) -> Parsed<()> {
        self.expect(Kind::OpenParenthesis)?;
        let parse_field = |this: &mut Self| {
            let name = this.name()?;
            let field = this.require_field(record, name)?;
            this.expect(Kind::Colon)?;
            this.initialiser(spot.further(field.offset), field.ty)
        };
        while !self.cursor.at(Kind::CloseParenthesis) {
            if parse_field(self).is_err() {
                self.skip_until(|kind| {
                    matches!(kind, Kind::Semicolon | Kind::CloseParenthesis | Kind::Begin)
                });
            }
            if !self.cursor.eat(Kind::Semicolon) {
                break;
            }
        }
        self.expect(Kind::CloseParenthesis)
    }

    fn initial_value(&mut self, value: &Operand, ty: TypeId) -> Parsed<Initial> {
        if let Form::Value(address) = value.form {
            match self.tree[address].kind {
                ExpressionKind::Function(function) => {
                    return Ok(Initial::Address(Relocation::Function(function)));
                }
                ExpressionKind::AddressOf(place)
                    if let Some(symbol) = self.variable_in(place)
                        && let Some(global) = self.tree.global_of(symbol) =>
                {
                    return Ok(Initial::Address(Relocation::Global { global, offset: 0 }));
                }
                _ => {}
            }
        }
        let (_, constant) = self.constant_value(value.clone())?;
        let real = self.types.is_real(ty).then(|| self.known_real(value, self.types[ty].machine));
        Ok(Initial::Constant(real.flatten().map_or(constant, Constant::Scalar)))
    }

    fn write_value(&mut self, spot: Spot, ty: TypeId, value: Operand) -> Parsed<()> {
        let (global, span) = (self.global_of(spot.symbol), value.span);
        let constant = match self.initial_value(&value, ty)? {
            Initial::Constant(constant) => constant,
            Initial::Address(relocation) => {
                self.tree.globals[global].relocations.push((spot.offset, relocation));
                return Ok(());
            }
        };
        let text = value.known_text().unwrap_or_default();
        let mut bytes = match (self.types[ty].shape, constant) {
            (Shape::LongString, _) => {
                let place = self.place_of(spot, span);
                let stored = self.store(place, ty, value, span);
                self.at_start(stored);
                return Ok(());
            }
            (Shape::DynamicArray(_), Constant::Set(_)) => {
                return Err(self.error(span, "these elements go between `(` and `)`"));
            }
            (Shape::ShortString { capacity }, _) => {
                [vec![text.len().min(capacity.into()) as u8], text].concat()
            }
            (Shape::Array { .. }, _) => text,
            (_, Constant::Scalar(bits)) => encode(self.types[ty].machine, bits).to_vec(),
            (_, Constant::Set(members)) => members.0.to_vec(),
            (_, Constant::Text(text)) => text,
        };
        bytes.truncate(self.types[ty].layout.size as usize);
        // Too many elements are a mistake, which is reported after the last one.
        let (data, start) = (&mut self.tree.globals[global], spot.offset as usize);
        if start + bytes.len() <= data.size as usize {
            data.initial.resize(data.initial.len().max(start + bytes.len()), 0);
            data.initial[start..start + bytes.len()].copy_from_slice(&bytes);
        }
        Ok(())
    }

    fn global_of(&self, symbol: Symbol) -> Global {
        self.tree.global_of(symbol).expect("only a static variable has spots")
    }

    fn place_of(&mut self, spot: Spot, span: Span) -> Expression {
        let whole = self.tree.variable(spot.symbol, span);
        self.inside(whole, "part", spot.offset, Type::Block)
    }

    /// Has the main program do something first. What is in the heap cannot be there from the start.
    fn at_start(&mut self, effect: Expression) {
        self.outer_blocks.first_mut().unwrap_or(&mut self.block).prologue.push(effect);
    }
}
