//! Statements, and the way each one leads to the next.

use tercet_ir::{Instruction, Label, LabelData, Span};

use super::journal::{Attribute, Moment, Nonterminal};
use super::jumps::{Forward, Goal, Pending};
use super::{Scheme, Translator};
use crate::deep;
use crate::tree::{Statement, StatementKind, Target};

impl Translator<'_> {
    /// Translates a statement so that it leads to the code that is emitted next.
    #[inline]
    pub(super) fn complete_statement(&mut self, statement: Statement) {
        let pending = self.statement(statement, None);
        self.place(pending, self.tree[statement].span);
    }

    /// `next` is the label of what follows the statement, if the scheme has handed one down.
    /// Gives the jumps that still have to be led there.
    pub(super) fn statement(&mut self, statement: Statement, next: Option<Label>) -> Pending {
        let span = self.tree[statement].span;
        if let Some(label) = next {
            self.note(|| Attribute::Goal("statement.next", Goal::To(label)));
        }
        self.record(Moment::Enter, Nonterminal::Statement, span);
        let mut pending = match self.tree[statement].kind {
            StatementKind::Expression(expression) => {
                self.effect(expression);
                Pending::new()
            }
            _ => deep(|| self.structured(statement, next)),
        };
        if self.scheme != Scheme::Backpatch {
            self.place(std::mem::take(&mut pending), span);
        } else if !pending.is_empty() {
            self.note_pending("statement.next", &pending);
        }
        self.record(Moment::Leave, Nonterminal::Statement, span);
        pending
    }

    fn structured(&mut self, statement: Statement, next: Option<Label>) -> Pending {
        let span = self.tree[statement].span;
        match self.tree[statement].kind {
            StatementKind::Block(ref statements) => return self.block(statements, next),
            StatementKind::If { condition, then, otherwise } => {
                return self.if_statement(condition, then, otherwise, next, span);
            }
            StatementKind::Case(ref case) => return self.case(case, next, span),
            StatementKind::Switch(ref switch) => return self.switch(switch, next, span),
            StatementKind::While { condition, body } => {
                return self.while_loop(condition, body, next, span);
            }
            StatementKind::Repeat { body, condition, until } => {
                return self.repeat(body, condition, until, next, span);
            }
            StatementKind::For { condition, step, body } => {
                return self.for_loop(condition, step, body, next, span);
            }
            StatementKind::Counted(ref counted) => return self.counted(counted, next, span),
            StatementKind::WhileExcept { condition, body, exception, replacement } => {
                return self.while_except((condition, body), (exception, replacement), next, span);
            }
            StatementKind::MiddleTest { before, condition, after } => {
                return self.middle_test(before, condition, after, next, span);
            }
            StatementKind::Guarded { ref arms, otherwise } => {
                return self.guarded(arms, otherwise, next, span);
            }
            StatementKind::Expression(expression) => self.effect(expression),
            StatementKind::Break => self.break_statement(span),
            StatementKind::Continue => self.continue_statement(span),
            StatementKind::Goto(target) => {
                let label = self.label_of(target);
                self.jump(Goal::To(label), span);
            }
            StatementKind::Label(target) => {
                let label = self.label_of(target);
                self.code.emit(Instruction::Label(label), span);
            }
            StatementKind::Return(value) => self.return_statement(value, span),
            StatementKind::Fail(message) => self.code.emit(Instruction::Fail(message), span),
        }
        Pending::new()
    }

    fn block(&mut self, statements: &[Statement], next: Option<Label>) -> Pending {
        let Some((&last, others)) = statements.split_last() else { return Pending::new() };
        others.iter().for_each(|&statement| self.complete_statement(statement));
        self.statement(last, next)
    }

    /// The place after a statement that may jump there.
    pub(super) fn exit(&mut self, next: Option<Label>) -> Forward {
        if let Some(label) = next {
            return Forward::new(Goal::To(label));
        }
        let exit = self.forward();
        if exit.goal != Goal::Open {
            self.note(|| Attribute::Goal("statement.next", exit.goal));
        }
        exit
    }

    /// Translates a statement that leads to `exit`, where the code emitted next does too.
    pub(super) fn last_branch(&mut self, statement: Statement, exit: &mut Forward) {
        let pending =
            self.statement(statement, exit.label().filter(|_| self.scheme.hands_labels_down()));
        exit.pending.extend(pending);
    }

    /// Translates a statement, and a jump from its end to `exit`.
    pub(super) fn branch_to(&mut self, statement: Statement, exit: &mut Forward, span: Span) {
        self.last_branch(statement, exit);
        if self.needs_closing_jump() {
            self.jump_to(exit, None, span);
        }
    }

    /// Whether a body is followed by a jump. Only one scheme leaves out a jump that cannot run.
    pub(super) fn needs_closing_jump(&self) -> bool {
        self.scheme != Scheme::Fallthrough || self.code.is_reachable()
    }

    pub(super) fn label_of(&mut self, target: Target) -> Label {
        let name = self.tree.targets[target].into();
        let labels = &mut self.code.function.labels;
        *self
            .code
            .labels
            .entry(target)
            .or_insert_with(|| labels.push(LabelData { name, is_unneeded: false }))
    }
}
