//! The sections that declare labels, constants, types and variables.

use tercet_ir::{Role, Span};

use crate::parsing::{Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::parser::{Parser, TypeSection};
use crate::pascal::scope::{Denoted, Entity, Variable};
use crate::pascal::types::TypeId;
use crate::tree::SymbolKind;

pub fn opens_declaration(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Label | Const | Type | Var | Procedure | Function)
}

impl Parser<'_> {
    /// `declarations : {labels | constants | types | variables | subprogram}`
    pub(super) fn declarations(&mut self) {
        loop {
            match self.cursor.kind() {
                Kind::Label => self.section("label_section", Self::labels),
                Kind::Const => self.section("const_section", Self::constant),
                Kind::Type => self.type_section(),
                Kind::Var => self.section("var_section", Self::variables),
                Kind::Procedure | Kind::Function => _ = self.nested(Self::subprogram),
                Kind::Begin | Kind::EndOfText => return,
                Kind::Name if let Some(feature) = self.missing_declaration() => {
                    _ = self.unsupported(self.cursor.span(), feature)
                }
                _ if self.tree.is_fragment && self.block.function.is_none() => return,
                Kind::Name if matches!(self.next_kind(), Kind::Colon | Kind::Comma) => {
                    self.expected("`var` before these variables");
                    self.declaration_list(Self::variables);
                }
                _ if self.at_statement() => return,
                _ => {
                    self.expected("a declaration or `begin`");
                    self.cursor.advance();
                    self.skip_declaration();
                }
            }
        }
    }

    /// The feature that the current word starts a declaration of, if it is not supported.
    fn missing_declaration(&mut self) -> Option<&'static str> {
        let features = [
            ("constructor", "classes"),
            ("destructor", "classes"),
            ("operator", "user-defined operators"),
            ("generic", "generics"),
            ("asm", "assembler blocks"),
        ];
        let is_used_as_name = matches!(self.next_kind(), Kind::Colon | Kind::Comma | Kind::Assign);
        features
            .into_iter()
            .find(|(word, _)| !is_used_as_name && self.at_word(word))
            .map(|(_, feature)| feature)
    }

    /// Whether what follows can only be a statement, and so no more of a section.
    fn at_statement(&mut self) -> bool {
        use Kind::*;
        match self.cursor.kind() {
            Name if self.tree.is_fragment && self.block.function.is_none() => {
                !matches!(self.next_kind(), Colon | Comma | Equal)
            }
            Name => {
                matches!(self.next_kind(), Assign | OpenParenthesis | OpenBracket | Dot | Caret)
            }
            kind => {
                super::statements::opens_statement(kind)
                    && !matches!(self.next_kind(), Colon | Comma | Equal)
            }
        }
    }

    fn section(&mut self, rule: &'static str, item: fn(&mut Self) -> Parsed<()>) {
        let mark = self.cursor.mark();
        self.cursor.advance();
        self.declaration_list(item);
        self.cursor.reduce(rule, mark);
    }

    /// One or more declarations, each with its `;`.
    fn declaration_list(&mut self, item: fn(&mut Self) -> Parsed<()>) {
        loop {
            let mark = self.cursor.mark();
            if item(self).and_then(|()| self.end_declaration()).is_err() {
                self.skip_declaration();
            }
            self.cursor.reduce("declaration", mark);
            if !self.continues_section() {
                return;
            }
        }
    }

    /// The `;` after a declaration, which the last one of a fragment may lack.
    fn end_declaration(&mut self) -> Parsed<()> {
        if self.tree.is_fragment && self.cursor.at_end() { Ok(()) } else { self.semicolon() }
    }

    fn continues_section(&mut self) -> bool {
        match self.cursor.kind() {
            Kind::Name => !self.at_statement() && self.missing_declaration().is_none(),
            kind if kind == Kind::Begin || opens_declaration(kind) => false,
            // A reserved word that is being declared gets its message as a part of this section.
            kind => kind.is_keyword() && matches!(self.next_kind(), Kind::Colon | Kind::Comma),
        }
    }

    /// Skips the rest of a broken declaration, and its `;`.
    pub(super) fn skip_declaration(&mut self) {
        let mut records = 0;
        while !self.cursor.at_end()
            && !self.cursor.at(Kind::Begin)
            && !opens_declaration(self.cursor.kind())
        {
            match self.cursor.advance().kind {
                Kind::Record => records += 1,
                Kind::End => records -= 1,
                Kind::Semicolon if records <= 0 => return,
                _ => {}
            }
        }
    }

    /// Declares names whose declaration is broken, so that their uses are not reported too.
    fn or_forget<T>(&mut self, names: &[Span], parsed: Parsed<T>) -> Parsed<T> {
        parsed.inspect_err(|Reported| {
            names.iter().for_each(|&name| self.declare(name, Entity::Invalid))
        })
    }

    /// `declaration : label {, label}`
    fn labels(&mut self) -> Parsed<()> {
        for span in self.separated(Self::label)? {
            // A listing's labels are names, so one that is a number takes a generated name.
            let text = self.text(span);
            let name = text.parse::<u64>().is_err().then(|| self.tree.names.intern(text));
            let target = self.tree.targets.push(name);
            self.declare(span, Entity::Label(target, self.tree.current));
        }
        Ok(())
    }

    /// `label : NAME | NUMBER`
    pub(super) fn label(&mut self) -> Parsed<Span> {
        if self.cursor.eat(Kind::Integer) { Ok(self.cursor.previous()) } else { self.name() }
    }

    /// `declaration : NAME = expression | NAME : type = initialiser`
    fn constant(&mut self) -> Parsed<()> {
        let name = self.name()?;
        if self.cursor.eat(Kind::Colon) {
            // A typed constant is a variable that is given its value once.
            let denoted =
                self.type_denoter().and_then(|denoted| self.expect(Kind::Equal).map(|()| denoted));
            let denoted = self.or_forget(&[name], denoted)?;
            let variable = self.static_variable(name, denoted, Role::Hidden);
            return self.initialise(variable);
        }
        let value = self.expect(Kind::Equal).and_then(|()| self.expression());
        let value = self.or_forget(&[name], value)?;
        let known = self.constant_value(value.clone());
        if let Ok((ty, constant)) = self.or_forget(&[name], known) {
            let spelling = self.describe(&value).to_owned();
            let denoted = Denoted { ty, spelling: self.tree.names.intern(&spelling) };
            self.declare_constant(name, denoted, constant);
        }
        Ok(())
    }

    /// A pointer type may name a type that comes later in its section.
    fn type_section(&mut self) {
        self.type_section = Some(TypeSection::default());
        self.section("type_section", Self::type_declaration);
        for (ty, name) in self.type_section.take().unwrap_or_default().unfinished {
            let target = self.type_named(name);
            self.types.complete(ty, target);
        }
    }

    /// `declaration : NAME = [TYPE] type`
    fn type_declaration(&mut self) -> Parsed<()> {
        if self.at_word("generic") && self.next_kind() == Kind::Name {
            return Err(self.unsupported(self.cursor.span(), "generics"));
        }
        let name = self.name()?;
        self.type_section.get_or_insert_default().current = name;
        let (first_new, first_member) = (self.types.next(), self.tree.symbols.len());
        let denoted = self.expect(Kind::Equal).and_then(|()| {
            self.cursor.eat(Kind::Type);
            self.type_denoter()
        });
        let denoted = self.or_forget(&[name], denoted)?;
        if denoted.ty >= first_new {
            self.types.rename(denoted.ty, &self.quote(name));
        }
        let declaration = self.declaration(name, SymbolKind::Type, denoted);
        if self.types.enumerations.contains_key(&denoted.ty) {
            let members = self.tree.symbols.values_mut().skip(first_member);
            members.for_each(|member| member.declaration.type_name = declaration.name);
        }
        self.tree.declare_name(declaration);
        self.declare(name, Entity::Type(denoted.ty));
        Ok(())
    }

    /// `declaration : NAME {, NAME} : type [= initialiser]`
    fn variables(&mut self) -> Parsed<()> {
        let mut names = Vec::new();
        let denoted =
            self.separated(|this| this.name().map(|name| names.push(name))).and_then(|_| {
                self.expect(Kind::Colon)?;
                self.type_denoter()
            });
        let denoted = self.or_forget(&names, denoted)?;
        let variables: Vec<_> = names.iter().map(|&name| self.variable(name, denoted)).collect();
        if self.at_word("absolute") {
            return Err(self.unsupported(self.cursor.span(), "`absolute` variables"));
        } else if !self.cursor.eat(Kind::Equal) {
            return Ok(());
        }
        match variables[..] {
            [only] if self.block.function.is_some() => self.initialise_local(only),
            [only] => self.initialise(only),
            _ => Err(self
                .error(self.cursor.previous(), "only one variable at a time can be given a value")),
        }
    }

    fn variable(&mut self, name: Span, denoted: Denoted) -> Variable {
        if self.block.function.is_none() {
            return self.static_variable(name, denoted, Role::Visible);
        }
        let declaration = self.declaration(name, SymbolKind::Variable, denoted);
        let variable = Variable::direct(self.tree.declare_local(declaration), denoted.ty);
        self.note_owner(variable.symbol, variable.ty);
        self.declare_variable(name, variable)
    }

    fn static_variable(&mut self, name: Span, denoted: Denoted, role: Role) -> Variable {
        let declaration = self.declaration(name, SymbolKind::Variable, denoted);
        let (symbol, _) = self.tree.declare_static(declaration, role);
        self.declare_variable(name, Variable::direct(symbol, denoted.ty))
    }

    pub(super) fn declare_variable(&mut self, name: Span, variable: Variable) -> Variable {
        let is_valid = variable.ty != TypeId::INVALID;
        self.declare(name, if is_valid { Entity::Variable(variable) } else { Entity::Invalid });
        variable
    }
}
