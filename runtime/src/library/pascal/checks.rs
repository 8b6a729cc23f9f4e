//! The run-time errors that compiled code finds for itself. It calls these only when a
//! test has failed.

use super::Outcome;
use crate::Fault;

routines! {
    STACK_FULL "stack_full" () -> Void, External, |_, _| fail("push on a full stack");
    STACK_EMPTY "stack_empty" () -> Void, External, |_, _| fail("the stack is empty");
    NEGATIVE_ROOT "negative_root" () -> Void, External, |_, _| {
        fail("square root of a negative number")
    };
    BAD_LOGARITHM "bad_logarithm" () -> Void, External, |_, _| {
        fail("logarithm of a number that is not positive")
    };
    OVERFLOW "integer_overflow" () -> Void, External, |_, _| Err(Fault::Overflow.into());
    /// `out_of_range(value, low, high)`
    OUT_OF_RANGE "out_of_range" (I64, I64, I64) -> Void, External, |_, arguments| {
        fail(&format!("the value {} is outside {}..{}", arguments[0], arguments[1], arguments[2]))
    };
    /// `assertion_failed(message)`
    ASSERTION_FAILED "assertion_failed" (I64) -> Void, ReadsMemory, |machine, arguments| {
        let message = String::from_utf8_lossy(super::strings::text(&machine.memory, arguments[0])?);
        fail(format!("assertion failed: {}", message.escape_debug()).trim_end_matches(": "))
    };
    RUN_ERROR "runerror" (I64) -> Void, External, |_, arguments| {
        fail(&format!("run-time error {}", arguments[0]))
    };
}

fn fail(message: &str) -> Outcome {
    Err(Fault::message(message).into())
}
