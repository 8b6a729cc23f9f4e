//! Jumps to places that are not known yet, which is the whole difficulty of translating control.
//!
//! A scheme can make a label first and hand it down, or jump to a fresh label and hand that up,
//! or leave a hole and hand up its position. This file hides which from the statements.

use cranelift_entity::packed_option::ReservedValue;
use smallvec::{SmallVec, smallvec};
use tercet_ir::{Instruction, Label, LabelData, Span, Test};

use super::journal::{Attribute, listed};
use super::{Scheme, Translator};

/// Where some code is told to jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    To(Label),
    /// Into the code that follows, with no jump at all.
    Fall,
    /// Not said. The code gives its jumps back as [`Pending`].
    Open,
}

/// What still waits for a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loose {
    Label(Label),
    /// The index of a jump that has no target.
    Hole(u32),
}

pub type Pending = SmallVec<[Loose; 2]>;

/// A place further on: how to jump there, and what will have to be settled on reaching it.
pub struct Forward {
    pub goal: Goal,
    pub pending: Pending,
}

impl Forward {
    pub fn new(goal: Goal) -> Forward {
        Forward { goal, pending: Pending::new() }
    }

    pub fn open() -> Forward {
        Forward::new(Goal::Open)
    }

    pub fn label(&self) -> Option<Label> {
        if let Goal::To(label) = self.goal { Some(label) } else { None }
    }

    /// All that waits for this place, `more` included.
    pub fn with(mut self, more: Pending) -> Pending {
        self.pending.extend(more);
        self.pending
    }
}

impl Translator<'_> {
    /// A label that will be placed only if something jumps to it. Yacc's actions place them all.
    pub(super) fn new_label(&mut self) -> Label {
        self.code
            .function
            .labels
            .push(LabelData { is_unneeded: self.scheme != Scheme::Yacc, ..LabelData::default() })
    }

    /// A place further on, with a label now under every scheme.
    pub(super) fn labelled(&mut self) -> Forward {
        let mut place = Forward::open();
        self.add_label(&mut place);
        place
    }

    /// Gives a place the label that jumps to it will use from now on.
    pub(super) fn add_label(&mut self, place: &mut Forward) -> Label {
        let label = self.new_label();
        place.goal = Goal::To(label);
        place.pending.push(Loose::Label(label));
        label
    }

    /// A place further on, with a label now if the scheme hands labels down.
    pub(super) fn forward(&mut self) -> Forward {
        if self.scheme.hands_labels_down() { self.labelled() } else { Forward::open() }
    }

    /// The place just after the condition that is about to be translated.
    pub(super) fn nearby(&mut self) -> Forward {
        if self.scheme.falls_through() { Forward::new(Goal::Fall) } else { self.forward() }
    }

    /// Places a label here, for jumps back.
    pub(super) fn here(&mut self, name: &'static str, span: Span) -> Label {
        let label = self.code.function.new_label();
        self.code.emit(Instruction::Label(label), span);
        self.note(|| Attribute::Goal(name, Goal::To(label)));
        label
    }

    /// Makes everything that is pending lead here.
    #[inline]
    pub(super) fn place(&mut self, pending: Pending, span: Span) {
        if self.scheme.leaves_holes() && pending.iter().any(|loose| matches!(loose, Loose::Hole(_)))
        {
            let label = self.code.function.new_label();
            self.code.emit(Instruction::Label(label), span);
            self.fill(&pending, label);
        }
        for loose in pending {
            if let Loose::Label(label) = loose
                && !self.code.function.labels[label].is_unneeded
            {
                self.code.emit(Instruction::Label(label), span);
            }
        }
    }

    /// Makes everything that is pending lead to a label that is placed elsewhere.
    pub(super) fn redirect(&mut self, pending: Pending, label: Label, span: Span) {
        if self.scheme.leaves_holes() && pending.iter().all(|loose| matches!(loose, Loose::Hole(_)))
        {
            self.fill(&pending, label);
        } else if !pending.is_empty() {
            self.place(pending, span);
            self.jump(Goal::To(label), span);
        }
    }

    /// Joins two exits of a condition that lead to the same place.
    pub(super) fn merge(&mut self, mut first: Pending, second: Pending, span: Span) -> Pending {
        // Yacc's attribute holds a single label, so the first must jump to the second.
        if let (Scheme::Yacc, &[Loose::Label(label)]) = (self.scheme, &second[..]) {
            self.redirect(first, label, span);
            return second;
        }
        if self.scheme.leaves_holes() && !first.is_empty() && !second.is_empty() {
            self.note(|| Attribute::Merge(listed(&first), listed(&second)));
        }
        first.extend(second);
        first
    }

    #[inline]
    pub(super) fn jump(&mut self, goal: Goal, span: Span) -> Pending {
        self.emit_jump(goal, span, Instruction::Jump)
    }

    #[inline]
    pub(super) fn branch(&mut self, when: bool, test: Test, goal: Goal, span: Span) -> Pending {
        self.emit_jump(goal, span, |target| Instruction::Branch { when, test, target })
    }

    /// Jumps to a place that other jumps may share. With a test, only if it holds.
    pub(super) fn jump_to(&mut self, place: &mut Forward, test: Option<Test>, span: Span) {
        if place.goal == Goal::Open && !self.scheme.leaves_holes() {
            self.add_label(place);
        }
        place.pending.extend(match test {
            Some(test) => self.branch(true, test, place.goal, span),
            None => self.jump(place.goal, span),
        });
    }

    /// Emits a jump over an instruction, and that instruction. So short a jump needs no hole.
    pub(super) fn skip_if(&mut self, test: Test, instruction: Instruction, span: Span) {
        let mut next = self.labelled();
        self.jump_to(&mut next, Some(test), span);
        self.code.emit(instruction, span);
        self.place(next.pending, span);
    }

    /// Marks a label as one that something jumps to.
    pub(super) fn aim_at(&mut self, label: Label) -> Label {
        self.code.function.labels[label].is_unneeded = false;
        label
    }

    #[inline]
    fn emit_jump(
        &mut self,
        goal: Goal,
        span: Span,
        instruction: impl FnOnce(Label) -> Instruction,
    ) -> Pending {
        let (target, pending) = match goal {
            Goal::Fall => return Pending::new(),
            Goal::To(label) => (self.aim_at(label), Pending::new()),
            Goal::Open if self.scheme.leaves_holes() => {
                let hole = self.code.function.code.len() as u32;
                self.note(|| Attribute::MakeList(hole));
                (Label::reserved_value(), smallvec![Loose::Hole(hole)])
            }
            Goal::Open => {
                let label = self.code.function.new_label();
                (label, smallvec![Loose::Label(label)])
            }
        };
        self.code.emit(instruction(target), span);
        pending
    }

    fn fill(&mut self, pending: &Pending, label: Label) {
        for loose in pending {
            if let Loose::Hole(hole) = *loose {
                self.code.function.code[hole as usize]
                    .instruction
                    .for_each_target_mut(|target| *target = label);
            }
        }
        if !pending.is_empty() {
            self.note(|| Attribute::Fill(pending.clone(), label));
        }
    }
}
