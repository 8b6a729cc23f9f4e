//! C's types, their sizes, and when two of them are compatible.

use std::ops::Index;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use tercet_ir::Type;

use super::record::{Record, RecordData};
use crate::deep;
use crate::tree::{Layout, Primitive, Sizes, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CType {
    pub shape: Shape,
    /// Never set on an array: its elements have it.
    pub is_const: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Void,
    /// An enumeration is just the integer type that holds it.
    Integer(Integer),
    Float,
    Double,
    Pointer(Inner),
    Array(Inner, Bound),
    Function(Signature),
    Record(Record),
}

/// In order of rank, with each unsigned type after its signed twin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Integer {
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bound {
    Unknown,
    Fixed(u64),
    /// Held by this local since the declaration ran.
    Variable(Symbol),
    /// Variable, in a prototype, which never runs.
    Unspecified,
}

/// The type that a pointer points to or an array holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Inner(u32);
entity_impl!(Inner, "type");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Signature(u32);
entity_impl!(Signature, "signature");

#[derive(Clone, Debug)]
pub struct Prototype {
    pub result: CType,
    /// None for `()`, which says nothing about them.
    pub parameters: Option<Vec<CType>>,
    pub is_variadic: bool,
}

impl Integer {
    pub fn machine(self) -> Type {
        use Integer::*;
        match self {
            Char | SignedChar => Type::I8,
            Bool | UnsignedChar => Type::U8,
            Short => Type::I16,
            UnsignedShort => Type::U16,
            Int => Type::I32,
            UnsignedInt => Type::U32,
            Long | LongLong => Type::I64,
            UnsignedLong | UnsignedLongLong => Type::U64,
        }
    }

    pub fn unsigned(self) -> Integer {
        use Integer::*;
        match self {
            Char | SignedChar => UnsignedChar,
            Short => UnsignedShort,
            Int => UnsignedInt,
            Long => UnsignedLong,
            LongLong => UnsignedLongLong,
            already => already,
        }
    }
}

impl CType {
    pub const VOID: CType = CType::new(Shape::Void);
    pub const BOOL: CType = CType::integer(Integer::Bool);
    pub const CHAR: CType = CType::integer(Integer::Char);
    pub const INT: CType = CType::integer(Integer::Int);
    pub const LONG: CType = CType::integer(Integer::Long);
    pub const SIZE: CType = CType::integer(Integer::UnsignedLong);
    pub const FLOAT: CType = CType::new(Shape::Float);
    pub const DOUBLE: CType = CType::new(Shape::Double);

    pub const fn new(shape: Shape) -> CType {
        CType { shape, is_const: false }
    }

    pub const fn integer(integer: Integer) -> CType {
        CType::new(Shape::Integer(integer))
    }

    pub fn unqualified(self) -> CType {
        CType::new(self.shape)
    }

    pub fn machine(self) -> Type {
        match self.shape {
            Shape::Void => Type::Void,
            Shape::Integer(integer) => integer.machine(),
            Shape::Float => Type::F32,
            Shape::Double => Type::F64,
            Shape::Pointer(_) | Shape::Function(_) => Type::Address,
            Shape::Array(..) | Shape::Record(_) => Type::Block,
        }
    }

    pub fn is_void(self) -> bool {
        self.shape == Shape::Void
    }

    pub fn is_integer(self) -> bool {
        matches!(self.shape, Shape::Integer(_))
    }

    pub fn is_character(self) -> bool {
        matches!(self.shape, Shape::Integer(integer) if integer.unsigned() == Integer::UnsignedChar)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self.shape, Shape::Integer(_) | Shape::Float | Shape::Double)
    }

    pub fn is_pointer(self) -> bool {
        matches!(self.shape, Shape::Pointer(_))
    }

    pub fn is_scalar(self) -> bool {
        self.is_arithmetic() || self.is_pointer()
    }

    pub fn is_array(self) -> bool {
        matches!(self.shape, Shape::Array(..))
    }

    pub fn is_function(self) -> bool {
        matches!(self.shape, Shape::Function(_))
    }

    pub fn is_record(self) -> bool {
        matches!(self.shape, Shape::Record(_))
    }

    /// The integer promotions.
    pub fn promoted(self) -> CType {
        match self.shape {
            Shape::Integer(integer) => CType::integer(integer.max(Integer::Int)),
            shape => CType::new(shape),
        }
    }

    /// The type in which an argument is passed when no prototype says otherwise.
    pub fn promoted_argument(self) -> CType {
        if self.shape == Shape::Float { CType::DOUBLE } else { self.promoted() }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: CType) -> CType {
        match (self.promoted().shape, other.promoted().shape) {
            (Shape::Integer(left), Shape::Integer(right)) => {
                let (low, high) = (left.min(right), left.max(right));
                let is_lossy =
                    low == low.unsigned() && low.machine().size() == high.machine().size();
                CType::integer(if is_lossy { high.unsigned() } else { high })
            }
            (Shape::Double, _) | (_, Shape::Double) => CType::DOUBLE,
            _ => CType::FLOAT,
        }
    }
}

pub struct Types {
    pub records: PrimaryMap<Record, RecordData>,
    /// Each with its [`weight`](Self::weight).
    inners: PrimaryMap<Inner, (CType, u32)>,
    signatures: PrimaryMap<Signature, (Prototype, u32)>,
    interned: FxHashMap<CType, Inner>,
    sizes: Sizes,
}

impl Types {
    pub fn new(sizes: Sizes) -> Types {
        let (records, inners, signatures) = Default::default();
        Types { records, inners, signatures, interned: FxHashMap::default(), sizes }
    }

    pub fn pointer(&mut self, target: CType) -> CType {
        CType::new(Shape::Pointer(self.intern(target)))
    }

    pub fn array(&mut self, element: CType, bound: Bound) -> CType {
        CType::new(Shape::Array(self.intern(element), bound))
    }

    pub fn function(&mut self, prototype: Prototype) -> CType {
        let parts = prototype.parameters.iter().flatten().chain([&prototype.result]);
        let weight = parts.fold(1, |weight: u32, &part| weight.saturating_add(self.weight(part)));
        CType::new(Shape::Function(self.signatures.push((prototype, weight))))
    }

    fn intern(&mut self, ty: CType) -> Inner {
        let weight = self.weight(ty).saturating_add(1);
        *self.interned.entry(ty).or_insert_with(|| self.inners.push((ty, weight)))
    }

    /// How many parts it has when written out, which bounds every walk over it.
    pub fn weight(&self, ty: CType) -> u32 {
        match ty.shape {
            Shape::Pointer(inner) | Shape::Array(inner, _) => self.inners[inner].1,
            Shape::Function(signature) => self.signatures[signature].1,
            _ => 1,
        }
    }

    pub fn constant(&mut self, ty: CType) -> CType {
        let Shape::Array(element, bound) = ty.shape else { return CType { is_const: true, ..ty } };
        let element = deep(|| self.constant(self[element]));
        self.array(element, bound)
    }

    pub fn pointee(&self, ty: CType) -> Option<CType> {
        if let Shape::Pointer(inner) = ty.shape { Some(self[inner]) } else { None }
    }

    pub fn prototype(&self, ty: CType) -> Option<&Prototype> {
        if let Shape::Function(signature) = ty.shape { Some(&self[signature]) } else { None }
    }

    /// The pointer that an array or a function is used as. Any other type loses its qualifier.
    pub fn decayed(&mut self, ty: CType) -> CType {
        match ty.shape {
            Shape::Array(element, _) => CType::new(Shape::Pointer(element)),
            Shape::Function(_) => self.pointer(ty),
            _ => ty.unqualified(),
        }
    }

    /// The bounds of an array from the outermost in, and the type at the bottom of it.
    pub fn dimensions(&self, mut ty: CType) -> (Vec<Bound>, CType) {
        let mut bounds = Vec::new();
        while let Shape::Array(element, bound) = ty.shape {
            bounds.push(bound);
            ty = self[element];
        }
        (bounds, ty)
    }

    /// None unless the type is complete and its size is a constant.
    pub fn layout(&self, ty: CType) -> Option<Layout> {
        let primitive = match ty.shape {
            Shape::Void | Shape::Function(_) => return None,
            Shape::Record(record) => return self.records[record].layout,
            Shape::Array(element, Bound::Fixed(length)) => {
                return Some(deep(|| self.layout(self[element]))?.array(length));
            }
            Shape::Array(..) => return None,
            Shape::Integer(Integer::Bool) => Some(Primitive::Boolean),
            Shape::Integer(Integer::Int | Integer::UnsignedInt) => Some(Primitive::Integer),
            Shape::Integer(_) => ty.is_character().then_some(Primitive::Character),
            Shape::Float | Shape::Double => Some(Primitive::Real),
            Shape::Pointer(_) => Some(Primitive::Pointer),
        };
        Some(self.sizes.layout(ty.machine(), primitive))
    }

    /// The size of a type that has a layout, and otherwise 0.
    pub fn size(&self, ty: CType) -> u32 {
        self.layout(ty).map_or(0, |layout| layout.size)
    }

    /// Whether it is an array whose size is known only when the program runs.
    pub fn is_variable(&self, ty: CType) -> bool {
        let (bounds, _) = self.dimensions(ty);
        !bounds.contains(&Bound::Unknown)
            && bounds.iter().any(|bound| !matches!(bound, Bound::Fixed(_)))
    }

    pub fn is_complete(&self, ty: CType) -> bool {
        match ty.shape {
            // No array is made of elements that are incomplete.
            Shape::Array(_, bound) => bound != Bound::Unknown,
            _ => self.layout(ty).is_some(),
        }
    }

    /// Whether one thing may be declared with both types, their outermost qualifiers aside.
    pub fn are_compatible(&self, left: CType, right: CType) -> bool {
        let are_same = |left: Inner, right: Inner| {
            self[left].is_const == self[right].is_const
                && deep(|| self.are_compatible(self[left], self[right]))
        };
        match (left.shape, right.shape) {
            (left, right) if left == right => true,
            (Shape::Pointer(left), Shape::Pointer(right)) => are_same(left, right),
            (Shape::Array(_, Bound::Fixed(left)), Shape::Array(_, Bound::Fixed(right)))
                if left != right =>
            {
                false
            }
            (Shape::Array(left, _), Shape::Array(right, _)) => are_same(left, right),
            (Shape::Function(left), Shape::Function(right)) => {
                deep(|| self.prototypes_agree(&self[left], &self[right]))
            }
            _ => false,
        }
    }

    fn prototypes_agree(&self, left: &Prototype, right: &Prototype) -> bool {
        let lists_agree = |(left, right): (&Vec<CType>, &Vec<CType>)| {
            let mut pairs = left.iter().zip(right);
            left.len() == right.len()
                && pairs.all(|(&left, &right)| self.are_compatible(left, right))
        };
        self.are_compatible(left.result, right.result)
            && left.is_variadic == right.is_variadic
            && left.parameters.as_ref().zip(right.parameters.as_ref()).is_none_or(lists_agree)
    }

    /// The one of two compatible types that says more.
    pub fn composite(&self, earlier: CType, later: CType) -> CType {
        match later.shape {
            Shape::Array(_, Bound::Unknown) => earlier,
            Shape::Function(signature) if self[signature].parameters.is_none() => earlier,
            _ => later,
        }
    }
}

impl Index<Inner> for Types {
    type Output = CType;

    fn index(&self, inner: Inner) -> &CType {
        &self.inners[inner].0
    }
}

impl Index<Signature> for Types {
    type Output = Prototype;

    fn index(&self, signature: Signature) -> &Prototype {
        &self.signatures[signature].0
    }
}
