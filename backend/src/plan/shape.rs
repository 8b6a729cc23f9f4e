//! The outline of one function: its loops, where to cut it, and which variables live long.
//!
//! Cranelift's time and memory grow faster than the size of a function, so a huge one is cut
//! into parts. Everything here takes one or two passes over the code.

use std::ops::Range;

use cranelift_entity::{EntityRef, SecondaryMap};
use tercet_ir::analysis::loop_depths;
use tercet_ir::{Function, Home, Instruction, Label, Variable};

use super::UnitKind;

/// A function of more quads than this is cut.
const LARGEST_WHOLE: usize = 3000;

/// A part's size is in this range, unless it is the last. The slack lets a cut avoid loops.
const PART_SIZE: Range<usize> = 500..2000;

#[derive(Clone, Default)]
pub struct Shape {
    pub labels: SecondaryMap<Label, LabelUse>,
    loop_depths: Vec<u32>,
    /// Where each part starts, and where the last one ends.
    cuts: Vec<usize>,
    /// For each part, the labels that other parts jump to.
    pub entries: Vec<Vec<Label>>,
    /// A number for each register variable whose value may cross a label or a cut.
    pub lasting: SecondaryMap<Variable, Option<u32>>,
    pub lasting_count: u32,
}

#[derive(Clone, Copy, Default)]
pub struct LabelUse {
    pub position: u32,
    /// The index of the last quad that jumps to it.
    pub last_jump: Option<u32>,
    /// Its place in its part's entries, from 1. Entry 0 is the start of the part.
    pub entry: u32,
}

impl LabelUse {
    pub fn starts_loop(self) -> bool {
        self.last_jump > Some(self.position)
    }
}

impl Shape {
    pub fn new(function: &Function) -> Shape {
        let mut shape = Shape { loop_depths: loop_depths(function), ..Shape::default() };
        for (index, quad) in (0..).zip(&function.code) {
            if let Instruction::Label(label) = quad.instruction {
                shape.labels[label].position = index;
            }
            for target in quad.instruction.targets() {
                shape.labels[target].last_jump = Some(index);
            }
        }
        shape.cut(function.code.len());
        if shape.part_count() > 1 {
            shape.find_entries(function);
        }
        shape.find_lasting(function);
        shape
    }

    pub fn is_in_loop(&self, quad: usize) -> bool {
        self.loop_depths[quad] > 0
    }

    pub fn part_count(&self) -> usize {
        self.cuts.len() - 1
    }

    pub fn part_of(&self, label: Label) -> usize {
        self.cuts.partition_point(|&cut| cut <= self.labels[label].position as usize) - 1
    }

    /// The quads of a part, or of the whole function.
    pub fn quads(&self, kind: UnitKind) -> Range<usize> {
        match kind {
            UnitKind::Part(part) => self.cuts[part]..self.cuts[part + 1],
            UnitKind::Whole | UnitKind::Dispatcher => 0..self.loop_depths.len(),
        }
    }

    fn cut(&mut self, length: usize) {
        let mut start = 0;
        self.cuts.push(start);
        while length > LARGEST_WHOLE && length - start > PART_SIZE.end {
            let choices = start + PART_SIZE.start..start + PART_SIZE.end;
            start = choices.min_by_key(|&quad| self.loop_depths[quad]).unwrap_or(length);
            self.cuts.push(start);
        }
        self.cuts.push(length);
    }

    fn find_entries(&mut self, function: &Function) {
        self.entries = vec![Vec::new(); self.part_count()];
        for part in 0..self.part_count() {
            let quads = &function.code[self.quads(UnitKind::Part(part))];
            for target in quads.iter().flat_map(|quad| quad.instruction.targets()) {
                let home = self.part_of(target);
                if home != part && self.labels[target].entry == 0 {
                    self.entries[home].push(target);
                    self.labels[target].entry = self.entries[home].len() as u32;
                }
            }
        }
    }

    /// A stretch is code that is entered only at its top. A variable that is always assigned
    /// earlier in the stretch that reads it needs no storage, and most temporaries are such.
    fn find_lasting(&mut self, function: &Function) {
        let mut assigned_in = vec![0; function.variables.len()];
        let mut stretch = 0u32;
        for part in 0..self.part_count() {
            stretch += 1;
            for quad in &function.code[self.quads(UnitKind::Part(part))] {
                if let Instruction::Label(label) = quad.instruction {
                    stretch += u32::from(self.labels[label].last_jump.is_some());
                }
                quad.instruction.for_each_read(|variable| {
                    if assigned_in[variable.index()] != stretch
                        && function.variables[variable].home == Home::Register
                        && self.lasting[variable].is_none()
                    {
                        self.lasting[variable] = Some(self.lasting_count);
                        self.lasting_count += 1;
                    }
                });
                if let Some(result) = quad.instruction.result() {
                    assigned_in[result.index()] = stretch;
                }
                stretch += u32::from(!quad.instruction.falls_through());
            }
        }
    }
}
