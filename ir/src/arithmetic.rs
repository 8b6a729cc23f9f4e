//! What the operators compute. The interpreters and constant folding all ask here.
//!
//! An operation has a type. Its operands are wrapped to that type first, and so is its result.

use tercet_runtime::{Fault, from_real, real_to_integer, to_real};

use crate::{BinaryOperator, Relation, Type, UnaryOperator, Value};

#[inline]
pub fn binary(
    operator: BinaryOperator,
    ty: Type,
    left: Value,
    right: Value,
) -> Result<Value, Fault> {
    let (left, right) = (ty.wrap(left), ty.wrap(right));
    let result = if ty.is_real() {
        from_real(real_binary(operator, to_real(left), to_real(right))?)
    } else {
        integer_binary(operator, ty, left, right)?
    };
    Ok(ty.wrap(result))
}

#[inline]
fn integer_binary(
    operator: BinaryOperator,
    ty: Type,
    left: Value,
    right: Value,
) -> Result<Value, Fault> {
    use BinaryOperator::*;
    let shift = right as u32 & if ty.size() == 8 { 63 } else { 31 };
    Ok(match operator {
        Divide | CheckedDivide | Remainder if right == 0 => return Err(Fault::DivisionByZero),
        Add => left.wrapping_add(right),
        Subtract => left.wrapping_sub(right),
        Multiply => left.wrapping_mul(right),
        Divide if ty.is_signed() => left.wrapping_div(right),
        Divide => (left as u64 / right as u64) as Value,
        Remainder if ty.is_signed() => left.wrapping_rem(right),
        Remainder => (left as u64 % right as u64) as Value,
        CheckedAdd => in_range(ty, left.checked_add(right))?,
        CheckedSubtract => in_range(ty, left.checked_sub(right))?,
        CheckedMultiply => in_range(ty, left.checked_mul(right))?,
        CheckedDivide => in_range(ty, left.checked_div(right))?,
        BitAnd => left & right,
        BitOr => left | right,
        BitXor => left ^ right,
        ShiftLeft => left << shift,
        ShiftRight if ty.is_signed() => left >> shift,
        ShiftRight => (left as u64 >> shift) as Value,
        And => Value::from(left != 0 && right != 0),
        Or => Value::from(left != 0 || right != 0),
        Xor => Value::from((left != 0) != (right != 0)),
    })
}

/// An `F32` operation is done in `f64` and rounded after, which gives the same bits for these four.
fn real_binary(operator: BinaryOperator, left: f64, right: f64) -> Result<f64, Fault> {
    use BinaryOperator::*;
    Ok(match operator {
        CheckedDivide if right == 0.0 => return Err(Fault::DivisionByZero),
        Add => left + right,
        Subtract => left - right,
        Multiply => left * right,
        Divide | CheckedDivide => left / right,
        _ => unreachable!("the verifier refuses {operator:?} on reals"),
    })
}

/// Applies an operator whose result has type `ty`. A conversion takes its operand as it is.
#[inline]
pub fn unary(operator: UnaryOperator, ty: Type, operand: Value) -> Result<Value, Fault> {
    use UnaryOperator::*;
    Ok(ty.wrap(match operator {
        Negate if ty.is_real() => from_real(-to_real(operand)),
        Negate => operand.wrapping_neg(),
        CheckedNegate => in_range(ty, ty.wrap(operand).checked_neg())?,
        Not => Value::from(ty.wrap(operand) == 0),
        Complement => !operand,
        // Going through `f64` would round twice.
        SignedToReal if ty == Type::F32 => from_real((operand as f32).into()),
        UnsignedToReal if ty == Type::F32 => from_real((operand as u64 as f32).into()),
        SignedToReal => from_real(operand as f64),
        UnsignedToReal => from_real(operand as u64 as f64),
        RealToInteger => real_to_integer(ty, to_real(operand)),
    }))
}

#[inline]
pub fn compare(relation: Relation, ty: Type, left: Value, right: Value) -> bool {
    let (left, right) = (ty.wrap(left), ty.wrap(right));
    if ty.is_signed() {
        holds(relation, left, right)
    } else if ty.is_real() {
        holds(relation, to_real(left), to_real(right))
    } else {
        holds(relation, left as u64, right as u64)
    }
}

/// The conversion between an integer and a real type, where one is needed.
pub fn conversion(from: Type, to: Type) -> Option<UnaryOperator> {
    match (from.is_real(), to.is_real()) {
        (false, true) if matches!(from, Type::U64 | Type::Address) => {
            Some(UnaryOperator::UnsignedToReal)
        }
        (false, true) => Some(UnaryOperator::SignedToReal),
        (true, false) => Some(UnaryOperator::RealToInteger),
        _ => None,
    }
}

/// Whether [`binary`] faults for some left operand. `right` is the right one, if it is known.
pub fn may_fault(operator: BinaryOperator, ty: Type, right: Option<Value>) -> bool {
    use BinaryOperator::*;
    let right = right.map(|value| ty.wrap(value));
    match operator {
        CheckedDivide if ty.is_real() => right.is_none_or(|divisor| to_real(divisor) == 0.0),
        CheckedDivide => matches!(right, None | Some(0 | -1)),
        Divide | Remainder => ty.is_integer() && matches!(right, None | Some(0)),
        _ => operator.is_checked(),
    }
}

/// The test that an index check makes.
#[inline]
pub fn check_index(index: Value, low: Value, high: Value) -> Result<(), Fault> {
    if low <= index && index <= high { Ok(()) } else { Err(Fault::Index { index, low, high }) }
}

#[inline]
fn holds<T: PartialOrd>(relation: Relation, left: T, right: T) -> bool {
    match relation {
        Relation::Equal => left == right,
        Relation::NotEqual => left != right,
        Relation::Less => left < right,
        Relation::LessOrEqual => left <= right,
        Relation::Greater => left > right,
        Relation::GreaterOrEqual => left >= right,
    }
}

fn in_range(ty: Type, result: Option<Value>) -> Result<Value, Fault> {
    result.filter(|&value| ty.wrap(value) == value).ok_or(Fault::Overflow)
}
