//! `if`, `case` and `switch`.

use tercet_ir::{
    BinaryOperator, Instruction, JumpTable, Label, Operand, Relation, Span, Test, Type, Value,
};

use super::journal::{Attribute, Moment, Nonterminal};
use super::jumps::{Forward, Goal, Pending};
use super::{Scheme, Translator};
use crate::tree::{Arm, Case, Expression, Statement, Switch};

/// Fewer values than this are found as quickly by comparing.
const SMALLEST_TABLE: usize = 4;
const LARGEST_TABLE: i128 = 4096;
/// How many entries a table may have for each one that leads to a case.
const SPARSEST_TABLE: i128 = 4;

impl Translator<'_> {
    pub(super) fn if_statement(
        &mut self,
        condition: Expression,
        then: Statement,
        otherwise: Option<Statement>,
        next: Option<Label>,
        span: Span,
    ) -> Pending {
        let mut exit = self.exit(next);
        // Yacc emits the jump over the else part before it knows whether there is one.
        if otherwise.is_none() && self.scheme != Scheme::Yacc {
            exit.pending.extend(self.guard(condition, exit.goal));
            self.last_branch(then, &mut exit);
            return exit.pending;
        }
        let when_false = self.guard(condition, Goal::Open);
        self.branch_to(then, &mut exit, span);
        self.place(when_false, span);
        if !self.scheme.hands_labels_down() {
            self.note_pending("end", &exit.pending);
        }
        self.record(Moment::After, Nonterminal::Statement, self.tree[then].span);
        if let Some(otherwise) = otherwise {
            self.last_branch(otherwise, &mut exit);
        }
        exit.pending
    }

    pub(super) fn case(&mut self, case: &Case, next: Option<Label>, span: Span) -> Pending {
        let selector = self.value(case.selector);
        let (selector, ty) = (self.code.keep(selector), self.tree[case.selector].ty);
        let mut exit = if self.scheme == Scheme::Yacc { self.labelled() } else { self.exit(next) };
        if self.scheme == Scheme::Yacc {
            self.note(|| Attribute::Goal("case_head.end", exit.goal));
        }
        let head_to = |end: Span| Span { start: span.start, end: end.end };
        let table = self.case_table(case, selector, ty, span);
        self.record(
            Moment::Partial,
            Nonterminal::Statement,
            head_to(self.tree[case.selector].span),
        );
        for (index, arm) in case.arms.iter().enumerate() {
            let mut mismatch = Forward::open();
            match &table {
                Some(labels) => self.code.emit(Instruction::Label(labels[index]), span),
                None => self.match_arm(arm, selector, ty, &mut mismatch),
            }
            self.branch_to(arm.body, &mut exit, span);
            self.place(mismatch.pending, span);
            self.record(Moment::Partial, Nonterminal::Statement, head_to(self.tree[arm.body].span));
        }
        if let Some(labels) = table {
            self.code.emit(Instruction::Label(labels[case.arms.len()]), span);
        }
        if let Some(otherwise) = case.otherwise {
            self.last_branch(otherwise, &mut exit);
        }
        exit.pending
    }

    /// Goes on if the selector matches one of the arm's labels, and jumps to `mismatch` if not.
    fn match_arm(&mut self, arm: &Arm, selector: Operand, ty: Type, mismatch: &mut Forward) {
        let mut matched = Forward::open();
        let mut span = self.tree[arm.body].span;
        for (index, &(low, high)) in arm.labels.iter().enumerate() {
            span = self.tree[low].span;
            let jump_if = |this: &mut Self, relation, bound, place: &mut Forward| {
                let test = Test::new(selector, relation, this.value(bound), ty);
                this.jump_to(place, Some(test), span);
            };
            match (index + 1 == arm.labels.len(), high) {
                (true, None) => jump_if(self, Relation::NotEqual, low, mismatch),
                (false, None) => jump_if(self, Relation::Equal, low, &mut matched),
                (true, Some(high)) => {
                    jump_if(self, Relation::Less, low, mismatch);
                    jump_if(self, Relation::Greater, high, mismatch);
                }
                (false, Some(high)) => {
                    let mut below = Forward::open();
                    jump_if(self, Relation::Less, low, &mut below);
                    jump_if(self, Relation::LessOrEqual, high, &mut matched);
                    self.place(below.pending, span);
                }
            }
        }
        self.place(matched.pending, span);
    }

    /// Emits a jump table if the scheme wants the fewest jumps and the labels are dense constants.
    /// Gives the label of each arm, and then that of the rest.
    fn case_table(
        &mut self,
        case: &Case,
        selector: Operand,
        ty: Type,
        span: Span,
    ) -> Option<Vec<Label>> {
        if self.scheme != Scheme::Fallthrough || case.arms.len() < SMALLEST_TABLE {
            return None;
        }
        let mut values = Vec::new();
        for (index, arm) in case.arms.iter().enumerate() {
            for &(low, high) in &arm.labels {
                let number = |bound| Some(ty.number(ty.wrap(self.tree.evaluate(bound)?)));
                let (low, high) = (number(low)?, number(high.unwrap_or(low))?);
                if values.len() as i128 + high - low >= LARGEST_TABLE {
                    return None;
                }
                values.extend((low..=high).map(|value| (value as Value, index)));
            }
        }
        let bounds = dense_bounds(values.iter().map(|&(value, _)| value))?;
        let labels: Vec<_> =
            (0..=case.arms.len()).map(|_| self.code.function.new_label()).collect();
        let entries: Vec<_> =
            values.into_iter().map(|(value, index)| (value, labels[index])).collect();
        self.jump_by_table(selector, bounds, &entries, labels[case.arms.len()], span);
        Some(labels)
    }

    pub(super) fn switch(&mut self, switch: &Switch, next: Option<Label>, span: Span) -> Pending {
        let selector = self.value(switch.selector);
        let (selector, ty) = (self.code.keep(selector), self.tree[switch.selector].ty);
        let entries: Vec<_> =
            switch.cases.iter().map(|&(value, target)| (value, self.label_of(target))).collect();
        let default = switch.default.map(|target| self.label_of(target));
        let mut exit = self.exit(next);
        if let Some(bounds) = dense_bounds(entries.iter().map(|&(value, _)| value)) {
            let otherwise = default.or(exit.label()).unwrap_or_else(|| self.add_label(&mut exit));
            self.jump_by_table(selector, bounds, &entries, otherwise, span);
        } else {
            for (value, label) in entries {
                self.branch(
                    true,
                    Test::new(selector, Relation::Equal, Operand::integer(value), ty),
                    Goal::To(label),
                    span,
                );
            }
            match default {
                Some(label) => _ = self.jump(Goal::To(label), span),
                None => self.jump_to(&mut exit, None, span),
            }
        }
        self.breakable(exit, None, |this| {
            let pending = this.statement(switch.body, None);
            this.innermost().exit.pending.extend(pending);
        })
    }

    fn jump_by_table(
        &mut self,
        selector: Operand,
        (low, high): (Value, Value),
        entries: &[(Value, Label)],
        otherwise: Label,
        span: Span,
    ) {
        let mut targets = vec![self.aim_at(otherwise); (high - low) as usize + 1];
        // In reverse, so that the first of two equal labels wins.
        for &(value, label) in entries.iter().rev() {
            targets[(value - low) as usize] = label;
        }
        let index = match low {
            0 => selector,
            _ => self.binary(
                BinaryOperator::Subtract,
                selector,
                Operand::integer(low),
                Type::I64,
                span,
            ),
        };
        self.code.emit(
            Instruction::Switch { index, table: Box::new(JumpTable { targets, otherwise }) },
            span,
        );
    }
}

/// The least and the greatest of some values, if they are enough and close enough for a table.
fn dense_bounds(values: impl ExactSizeIterator<Item = Value> + Clone) -> Option<(Value, Value)> {
    let count = values.len();
    let (low, high) = (values.clone().min()?, values.max()?);
    let length = i128::from(high) - i128::from(low) + 1;
    (count >= SMALLEST_TABLE && length <= LARGEST_TABLE.min(SPARSEST_TABLE * count as i128))
        .then_some((low, high))
}
