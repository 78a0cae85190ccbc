//! The primitives that the two tiers know well enough to run without a call.
//!
//! Invariant: an [`Op`] only ever names a fast path. The primitive whose row names it defines
//! the meaning, and runs whenever the fast path does not apply.

use crate::object::Kind;
use crate::port::Access;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `car`, `cdr`, `cadr` and their kin. From the low bit up to the highest set one, which only
    /// marks the end, each bit is the index of a field to follow.
    Path(u8),
    Cons,
    /// `set-car!` and `set-cdr!`, by the index of the field.
    SetPair(u8),
    List,
    /// `cons*`
    ListOnto,
    Vector,
    MakeVector,
    Values,
    Eqv,
    Equal,
    Is(Predicate),
    Arithmetic(Domain, Arithmetic),
    Compare(Domain, Relation),
    /// A comparison with zero.
    Sign(Domain, Relation),
    Length(Kind),
    Ref(Kind),
    Set(Kind),
    /// Reads from a bytevector a number of the type that this kind of vector holds. The last of
    /// three operands is an endianness; without it, the index must be aligned.
    Unpack(Kind),
    /// The matching write, with the number as its third operand.
    Pack(Kind),
    SymbolToString,
    CharToInteger,
    IntegerToChar,
    Char(CharOp),
    /// Reads or writes one character or byte. The port is the last operand.
    Transfer(Access),
    Peek(Access),
    MakeRecord,
    IsRecord,
    RecordRef,
    RecordSet,
    Box,
    Unbox,
    SetBox,
    /// `%first-value`
    FirstValue,
    /// `%initialised`
    Initialised,
    Foreign(Foreign),
}

/// The primitives of `(kont foreign)` that have a fast path, which only the JIT takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Foreign {
    Call,
    IsFinished,
    Ref,
    Set,
}

/// A class of characters, or a change of case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CharOp {
    IsAlphabetic,
    IsNumeric,
    IsWhitespace,
    IsUpperCase,
    IsLowerCase,
    Upcase,
    Downcase,
}

/// The operands that an operator accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Number,
    Fixnum,
    Flonum,
    Char,
}

/// Its bits are the outcomes that satisfy it: less, equal, greater.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Relation {
    Less = 0b001,
    Equal = 0b010,
    AtMost = 0b011,
    Greater = 0b100,
    AtLeast = 0b110,
}

impl Relation {
    #[inline(always)]
    pub fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        self as u8 & (u8::from(a < b) | u8::from(a == b) << 1 | u8::from(a > b) << 2) != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    False,
    Null,
    Eof,
    Pair,
    Symbol,
    String,
    Char,
    Vector,
    Boolean,
    Bytevector,
    Box,
    Procedure,
    Number,
    Integer,
    ExactInteger,
    Fixnum,
    Flonum,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Quotient,
    Remainder,
    FloorQuotient,
    Modulo,
    Div,
    Mod,
    Div0,
    Mod0,
    Increment,
    Decrement,
    WrappingAdd,
    WrappingSubtract,
    WrappingMultiply,
    Min,
    Max,
    And,
    Or,
    Xor,
    Shift,
    ShiftLeft,
    ShiftRight,
    WrappingShiftLeft,
    LogicalShiftRight,
    /// `(mask, i, j)`
    BitwiseIf,
    /// `(index, i)`
    IsBitSet,
    /// `(i, index)`
    HasBit,
    HaveCommonBit,
    /// `(i, start, end)`
    BitField,
    /// R6RS's, `(i, index, bit)`.
    CopyBit,
    BitCount,
    /// R6RS's, which is negative for a negative operand.
    SignedBitCount,
    BitLength,
    FirstSetBit,
    Negate,
    Not,
    Abs,
    Square,
    Power,
    IsEven,
    IsOdd,
    Exact,
    TruncateToExact,
    Inexact,
    Floor,
    Ceiling,
    Round,
    Truncate,
    Sqrt,
    RealPart,
    ImagPart,
}

impl Arithmetic {
    fn operand_count(self) -> usize {
        use Arithmetic::*;
        match self {
            Increment | Decrement | Negate | Not | Abs | Square | Sqrt | IsEven | IsOdd => 1,
            BitCount | SignedBitCount | BitLength | FirstSetBit | RealPart | ImagPart => 1,
            Exact | TruncateToExact | Inexact | Floor | Ceiling | Round | Truncate => 1,
            Add | Subtract | Multiply | Divide | Power | Min | Max => 2,
            Quotient | Remainder | FloorQuotient | Modulo | Div | Mod | Div0 | Mod0 => 2,
            WrappingAdd | WrappingSubtract | WrappingMultiply | WrappingShiftLeft => 2,
            And | Or | Xor | Shift | ShiftLeft | ShiftRight | LogicalShiftRight => 2,
            IsBitSet | HasBit | HaveCommonBit => 2,
            BitwiseIf | BitField | CopyBit => 3,
        }
    }
}

/// Below this magnitude, `flmod` subtracts the rounded product of the divisor and the quotient.
pub const ROUNDED_DIVISION_LIMIT: f64 = (1_u64 << (f64::MANTISSA_DIGITS - 1)) as f64;

impl Op {
    /// Whether it is the fast path for a call with `count` arguments.
    pub fn takes(self, count: usize) -> bool {
        match self {
            Op::List | Op::Vector | Op::Values => count <= Op::MAX_FIELDS,
            Op::ListOnto | Op::MakeRecord => (1..=Op::MAX_FIELDS).contains(&count),
            Op::Arithmetic(_, operation) => count == operation.operand_count(),
            Op::Unpack(_) => matches!(count, 2 | 3),
            Op::Pack(_) => matches!(count, 3 | 4),
            Op::Path(_) | Op::Is(_) | Op::Sign(..) | Op::Length(_) | Op::Peek(_) => count == 1,
            Op::CharToInteger | Op::IntegerToChar | Op::Char(_) => count == 1,
            Op::Box | Op::Unbox | Op::FirstValue | Op::SymbolToString => count == 1,
            Op::Transfer(Access::ReadText | Access::ReadBytes) => count == 1,
            Op::Transfer(Access::WriteText | Access::WriteBytes) => count == 2,
            Op::Cons | Op::SetPair(_) | Op::MakeVector | Op::Eqv | Op::Equal => count == 2,
            Op::Compare(..) | Op::Ref(_) | Op::IsRecord => count == 2,
            Op::SetBox | Op::Initialised => count == 2,
            Op::Set(_) | Op::RecordRef => count == 3,
            Op::RecordSet | Op::Foreign(Foreign::Set) => count == 4,
            Op::Foreign(Foreign::Ref) => count == 3,
            Op::Foreign(Foreign::Call | Foreign::IsFinished) => true,
        }
    }

    /// The path of the letters between `c` and `r`, as `b"ad"` for `cadr`.
    pub const fn path(mut letters: &[u8]) -> Op {
        let mut path = 1;
        while let [letter, rest @ ..] = letters {
            (path, letters) = (path << 1 | (*letter == b'd') as u8, rest);
        }
        Op::Path(path)
    }

    /// The most arguments of a constructor that is run in line.
    pub const MAX_FIELDS: usize = 64;

    /// Whether `(op a b c)` means `(op (op a b) c)`.
    pub fn folds_left(self) -> bool {
        use Arithmetic::{Add, And, Divide, Max, Min, Multiply, Or, Subtract, Xor};
        matches!(
            self,
            Op::Arithmetic(Domain::Number, Add | Subtract | Multiply | Divide | Min | Max)
                | Op::Arithmetic(Domain::Number | Domain::Fixnum, And | Or | Xor)
                | Op::Arithmetic(Domain::Fixnum, Add | Subtract | Multiply | Min | Max)
                | Op::Arithmetic(Domain::Flonum, Add | Subtract | Multiply | Divide)
        )
    }

    /// The indices of the fields that a [`Op::Path`] follows, in order.
    #[inline(always)]
    pub fn steps(path: u8) -> impl Iterator<Item = u8> {
        (0..path.ilog2()).map(move |at| path >> at & 1)
    }
}
