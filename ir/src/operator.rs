//! The operators of quads and of the typed tree. `arithmetic` says what they compute.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    /// Integer division truncates, faults on zero and wraps on `MIN / -1`.
    Divide,
    /// Takes the sign of the dividend, and faults on zero.
    Remainder,
    /// The checked operators fault where a signed result would wrap.
    CheckedAdd,
    CheckedSubtract,
    CheckedMultiply,
    /// For reals too, where it faults on a zero divisor.
    CheckedDivide,
    BitAnd,
    BitOr,
    BitXor,
    /// Shifts take their count modulo 64, or modulo 32 for the narrower types.
    ShiftLeft,
    /// Keeps the sign of a signed type.
    ShiftRight,
    /// The logical operators take any integer but zero as true, and give 0 or 1.
    And,
    Or,
    Xor,
}

impl BinaryOperator {
    pub const ALL: [BinaryOperator; 17] = {
        use BinaryOperator::*;
        [
            Add,
            Subtract,
            Multiply,
            Divide,
            Remainder,
            CheckedAdd,
            CheckedSubtract,
            CheckedMultiply,
            CheckedDivide,
            BitAnd,
            BitOr,
            BitXor,
            ShiftLeft,
            ShiftRight,
            And,
            Or,
            Xor,
        ]
    };

    /// Its spelling in a plain listing, which does not mark the checked operators.
    pub fn symbol(self) -> &'static str {
        use BinaryOperator::*;
        match self {
            Add | CheckedAdd => "+",
            Subtract | CheckedSubtract => "-",
            Multiply | CheckedMultiply => "*",
            Divide | CheckedDivide => "/",
            Remainder => "%",
            BitAnd => "&",
            BitOr => "|",
            BitXor => "^",
            ShiftLeft => "<<",
            ShiftRight => ">>",
            And => "and",
            Or => "or",
            Xor => "xor",
        }
    }

    /// The twin that faults on overflow, or the operator itself if it has none.
    pub fn checked(self) -> BinaryOperator {
        use BinaryOperator::*;
        match self {
            Add => CheckedAdd,
            Subtract => CheckedSubtract,
            Multiply => CheckedMultiply,
            Divide => CheckedDivide,
            other => other,
        }
    }

    pub fn unchecked(self) -> BinaryOperator {
        use BinaryOperator::*;
        match self {
            CheckedAdd => Add,
            CheckedSubtract => Subtract,
            CheckedMultiply => Multiply,
            CheckedDivide => Divide,
            other => other,
        }
    }

    pub fn is_checked(self) -> bool {
        self != self.unchecked()
    }

    pub fn divides(self) -> bool {
        matches!(self.unchecked(), BinaryOperator::Divide | BinaryOperator::Remainder)
    }

    pub fn is_commutative(self) -> bool {
        use BinaryOperator::*;
        matches!(self.unchecked(), Add | Multiply | BitAnd | BitOr | BitXor | And | Or | Xor)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOperator {
    Negate,
    CheckedNegate,
    /// Gives 1 for zero, and otherwise 0.
    Not,
    Complement,
    /// From a signed integer of up to 64 bits.
    SignedToReal,
    UnsignedToReal,
    /// Drops the fraction. NaN or a real that does not fit gives what it does on x86-64.
    RealToInteger,
}

impl UnaryOperator {
    pub fn symbol(self) -> &'static str {
        match self {
            UnaryOperator::Negate | UnaryOperator::CheckedNegate => "-",
            UnaryOperator::Not => "not",
            UnaryOperator::Complement => "~",
            UnaryOperator::SignedToReal => "(real)",
            UnaryOperator::UnsignedToReal => "(real unsigned)",
            UnaryOperator::RealToInteger => "(int)",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Relation {
    pub const ALL: [Relation; 6] = {
        use Relation::*;
        [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
    };

    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Equal => "==",
            Relation::NotEqual => "!=",
            Relation::Less => "<",
            Relation::LessOrEqual => "<=",
            Relation::Greater => ">",
            Relation::GreaterOrEqual => ">=",
        }
    }

    /// The relation that holds when this one does not. Beware reals: NaN fails `<` and `>=` alike.
    pub fn negated(self) -> Relation {
        match self {
            Relation::Equal => Relation::NotEqual,
            Relation::NotEqual => Relation::Equal,
            Relation::Less => Relation::GreaterOrEqual,
            Relation::LessOrEqual => Relation::Greater,
            Relation::Greater => Relation::LessOrEqual,
            Relation::GreaterOrEqual => Relation::Less,
        }
    }

    /// The relation that says the same with its operands exchanged.
    pub fn mirrored(self) -> Relation {
        match self {
            Relation::Less => Relation::Greater,
            Relation::LessOrEqual => Relation::GreaterOrEqual,
            Relation::Greater => Relation::Less,
            Relation::GreaterOrEqual => Relation::LessOrEqual,
            symmetric => symmetric,
        }
    }
}
