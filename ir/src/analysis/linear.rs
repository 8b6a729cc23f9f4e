//! Integers and addresses as sums of multiples, such as `&a + 40 * i + 4 * j - 44`.

use smallvec::SmallVec;

use super::{Analysis, Interval, Loop, Time, Version};
use crate::{BinaryOperator, Instruction, Operand, Place, Type, Value, Variable};

/// How many definitions one sum may look through.
const MOST_STEPS: u32 = 16;

/// A sum that wraps as its type does.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Linear {
    /// In order, each with a factor that is not zero.
    pub terms: SmallVec<[(Term, Value); 4]>,
    pub constant: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Address(Variable),
    Value(Version),
}

impl Term {
    /// The operand that gives it, where its version is held.
    pub fn operand(self) -> Operand {
        match self {
            Term::Address(variable) => Operand::Address(variable),
            Term::Value(version) => version.variable.into(),
        }
    }
}

impl Linear {
    pub fn add(&mut self, term: Term, factor: Value) {
        match self.terms.binary_search_by_key(&term, |&(term, _)| term) {
            Ok(position) => self.terms[position].1 = self.terms[position].1.wrapping_add(factor),
            Err(position) => self.terms.insert(position, (term, factor)),
        }
        self.terms.retain(|(_, factor)| *factor != 0);
    }

    pub fn factor(&self, term: Term) -> Value {
        self.terms.iter().find(|&&(own, _)| own == term).map_or(0, |&(_, factor)| factor)
    }

    /// Whether `size` bytes here and `other_size` bytes at `other` never overlap. That is so for
    /// two fields of one record, and for different fields of any two records in one array.
    pub fn is_apart(&self, size: u32, other: &Linear, other_size: u32) -> bool {
        let mut difference = other.clone();
        self.terms.iter().for_each(|&(term, factor)| difference.add(term, factor.wrapping_neg()));
        let factors = difference.terms.iter().map(|(_, factor)| factor.unsigned_abs().into());
        let stride = factors.reduce(greatest_common_divisor).unwrap_or(1 << Value::BITS);
        let distance = (i128::from(other.constant) - i128::from(self.constant)).rem_euclid(stride);
        i128::from(size) <= distance && distance + i128::from(other_size) <= stride
    }
}

fn greatest_common_divisor(first: i128, second: i128) -> i128 {
    if second == 0 { first } else { greatest_common_divisor(second, first % second) }
}

impl Analysis<'_> {
    /// The value of `operand` at `time`, in type `ty`. A version for which `is_leaf` holds
    /// stays a term, and is not replaced by what it was computed from.
    pub fn linear(
        &self,
        operand: Operand,
        time: Time,
        ty: Type,
        is_leaf: &dyn Fn(Version) -> bool,
    ) -> Linear {
        let mut expansion = Expansion::new(self, ty, is_leaf);
        expansion.operand(operand, time, 1);
        expansion.sum
    }

    /// The address of a place at `time`.
    pub fn address(&self, place: Place, time: Time, is_leaf: &dyn Fn(Version) -> bool) -> Linear {
        let mut expansion = Expansion::new(self, Type::Address, is_leaf);
        expansion.operand(place.base, time, 1);
        expansion.operand(place.offset, time, 1);
        expansion.sum
    }
}

struct Expansion<'a> {
    code: &'a Analysis<'a>,
    ty: Type,
    is_leaf: &'a dyn Fn(Version) -> bool,
    steps: u32,
    sum: Linear,
}

impl<'a> Expansion<'a> {
    fn new(code: &'a Analysis<'a>, ty: Type, is_leaf: &'a dyn Fn(Version) -> bool) -> Self {
        Expansion { code, ty, is_leaf, steps: 0, sum: Linear::default() }
    }

    fn operand(&mut self, operand: Operand, time: Time, factor: Value) {
        let constant = match operand {
            Operand::Integer(bits) | Operand::Real(bits) => bits.get(),
            Operand::Function(function) => crate::function_address(function),
            Operand::Address(variable) => return self.sum.add(Term::Address(variable), factor),
            Operand::Variable(variable) => {
                let version = self.code.ssa().version(variable, time);
                let source = self.code.ssa().source(operand, time);
                let may_open = self.steps < MOST_STEPS && !(self.is_leaf)(version);
                if !source.is_some_and(|index| may_open && self.quad(index, factor)) {
                    self.sum.add(Term::Value(version), factor);
                }
                return;
            }
        };
        self.sum.constant = self.sum.constant.wrapping_add(constant.wrapping_mul(factor));
    }

    /// Adds the result of a quad, if that is a sum. A narrower one would have wrapped on its own.
    fn quad(&mut self, index: usize, factor: Value) -> bool {
        use BinaryOperator::*;
        let (instruction, time) = (self.code.instruction(index), self.code.ssa().before(index));
        let Some(ty) = instruction.result().map(|result| self.code.type_of(result)) else {
            return false;
        };
        let is_wide = ty.size() >= self.ty.size();
        let parts = match *instruction {
            Instruction::Copy { value, .. } if is_wide || self.code.function.fits(value, ty) => {
                [Some((value, 1)), None]
            }
            Instruction::Binary { operator, left, right, .. } if is_wide => {
                let count = right.constant().filter(|count| (0..32).contains(count));
                match (operator.unchecked(), left.constant(), right.constant(), count) {
                    (Add, ..) => [Some((left, 1)), Some((right, 1))],
                    (Subtract, ..) => [Some((left, 1)), Some((right, -1))],
                    (Multiply, _, Some(times), _) => [Some((left, times)), None],
                    (Multiply, Some(times), ..) => [Some((right, times)), None],
                    (ShiftLeft, _, _, Some(count)) => [Some((left, 1 << count)), None],
                    _ => return false,
                }
            }
            _ => return false,
        };
        self.steps += 1;
        for (operand, times) in parts.into_iter().flatten() {
            self.operand(operand, time, factor.wrapping_mul(times));
        }
        true
    }
}

impl Analysis<'_> {
    /// Whether the load or store at `index` has one place throughout a loop, and that place is
    /// known to lie inside a variable before the loop starts.
    pub fn is_proven_safe(&self, index: usize, within: Loop) -> bool {
        let (&Instruction::Load { ty, place, .. } | &Instruction::Store { ty, place, .. }) =
            self.instruction(index)
        else {
            return false;
        };
        let is_fixed = |version: Version| !self.varies(within, version.definition);
        let sum = self.address(place, self.ssa().before(index), &is_fixed);
        let [(Term::Address(variable), 1), ref offsets @ ..] = sum.terms[..] else { return false };
        if !offsets
            .iter()
            .all(|&(term, _)| matches!(term, Term::Value(version) if is_fixed(version)))
        {
            return false;
        }
        let inside = Interval::new(0, self.size_of(variable) - Value::from(ty.size()));
        self.loops().entries(self.graph(), within).all(|from| {
            let time = self.ssa().leaving(from);
            // A check is on the index, so look through what an earlier run has moved out already.
            let mut expansion = Expansion::new(self, Type::I64, &|_| false);
            offsets
                .iter()
                .for_each(|&(term, factor)| expansion.operand(term.operand(), time, factor));
            let constant = sum.constant.wrapping_add(expansion.sum.constant);
            [(offsets, sum.constant), (&expansion.sum.terms[..], constant)]
                .into_iter()
                .filter_map(|(terms, constant)| self.range_of_sum(terms, constant, time))
                .any(|offset| offset.is_within(inside))
        })
    }

    /// The values that a sum may have at `time`, if it cannot wrap.
    pub fn range_of_sum(
        &self,
        terms: &[(Term, Value)],
        constant: Value,
        time: Time,
    ) -> Option<Interval> {
        terms.iter().try_fold(Interval::point(constant), |sum, &(term, factor)| {
            let Term::Value(version) = term else { return None };
            let range = self.range_of_version(version, time);
            let product =
                range.apply(BinaryOperator::Multiply, Type::I64, Interval::point(factor))?;
            sum.apply(BinaryOperator::Add, Type::I64, product)
        })
    }
}
