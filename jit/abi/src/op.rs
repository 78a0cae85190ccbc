//! The primitives that the two tiers know well enough to run without a call.
//!
//! Invariant: an [`Op`] only ever names a fast path. The primitive of that name defines the
//! meaning, and runs whenever the fast path does not apply.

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

/// Below this magnitude, `flmod` subtracts the rounded product of the divisor and the quotient.
pub const ROUNDED_DIVISION_LIMIT: f64 = (1_u64 << (f64::MANTISSA_DIGITS - 1)) as f64;

impl Op {
    /// The fast path of a call of the primitive `name` with `count` arguments.
    pub fn of(name: &str, count: usize) -> Option<Op> {
        Some(match (name, count) {
            ("cons", 2) => Op::Cons,
            ("set-car!", 2) => Op::SetPair(0),
            ("set-cdr!", 2) => Op::SetPair(1),
            ("list", 0..=Op::MAX_FIELDS) => Op::List,
            ("vector", 0..=Op::MAX_FIELDS) => Op::Vector,
            ("values", 0..=Op::MAX_FIELDS) => Op::Values,
            ("make-vector", 2) => Op::MakeVector,
            ("eq?" | "eqv?", 2) => Op::Eqv,
            ("equal?" | "%record-equal?", 2) => Op::Equal,
            ("char->integer", 1) => Op::CharToInteger,
            ("integer->char", 1) => Op::IntegerToChar,
            ("char-alphabetic?", 1) => Op::Char(CharOp::IsAlphabetic),
            ("char-numeric?" | "%char-numeric?", 1) => Op::Char(CharOp::IsNumeric),
            ("char-whitespace?", 1) => Op::Char(CharOp::IsWhitespace),
            ("char-upper-case?", 1) => Op::Char(CharOp::IsUpperCase),
            ("char-lower-case?", 1) => Op::Char(CharOp::IsLowerCase),
            ("char-upcase", 1) => Op::Char(CharOp::Upcase),
            ("char-downcase" | "char-foldcase", 1) => Op::Char(CharOp::Downcase),
            ("read-char", 1) => Op::Transfer(Access::ReadText),
            ("read-u8", 1) => Op::Transfer(Access::ReadBytes),
            ("write-char", 2) => Op::Transfer(Access::WriteText),
            ("write-u8", 2) => Op::Transfer(Access::WriteBytes),
            ("peek-char", 1) => Op::Peek(Access::ReadText),
            ("peek-u8", 1) => Op::Peek(Access::ReadBytes),
            ("%make-record", 1..=Op::MAX_FIELDS) => Op::MakeRecord,
            ("%record?", 2) => Op::IsRecord,
            ("%record-ref", 3) => Op::RecordRef,
            ("%record-set!", 4) => Op::RecordSet,
            ("box", 1) => Op::Box,
            ("unbox", 1) => Op::Unbox,
            ("set-box!", 2) => Op::SetBox,
            ("%first-value", 1) => Op::FirstValue,
            ("%initialised", 2) => Op::Initialised,
            _ => {
                let unary = || path(name).or_else(|| predicate(name).map(Op::Is));
                return (count == 1)
                    .then(unary)
                    .flatten()
                    .or_else(|| element(name, count))
                    .or_else(|| packed(name, count))
                    .or_else(|| numeric(name, count));
            }
        })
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

fn path(name: &str) -> Option<Op> {
    let letters =
        name.strip_prefix('c')?.strip_suffix('r').filter(|s| (1..=4).contains(&s.len()))?;
    let step = |path: u8, letter: char| Some(path << 1 | "ad".find(letter)? as u8);
    letters.chars().try_fold(1, step).map(Op::Path)
}

fn predicate(name: &str) -> Option<Predicate> {
    Some(match name {
        "not" => Predicate::False,
        "null?" => Predicate::Null,
        "eof-object?" => Predicate::Eof,
        "pair?" => Predicate::Pair,
        "symbol?" => Predicate::Symbol,
        "string?" => Predicate::String,
        "char?" => Predicate::Char,
        "vector?" => Predicate::Vector,
        "boolean?" => Predicate::Boolean,
        "bytevector?" | "u8vector?" => Predicate::Bytevector,
        "box?" => Predicate::Box,
        "procedure?" => Predicate::Procedure,
        "number?" => Predicate::Number,
        "integer?" => Predicate::Integer,
        "exact-integer?" => Predicate::ExactInteger,
        "fixnum?" => Predicate::Fixnum,
        "flonum?" => Predicate::Flonum,
        _ => return None,
    })
}

fn element(name: &str, count: usize) -> Option<Op> {
    let (container, access) = name.rsplit_once('-')?;
    let kind = match container {
        "vector" => Kind::Vector,
        "string" => Kind::NarrowString,
        "bytevector" | "bytevector-u8" | "u8vector" => Kind::U8Vector,
        "s8vector" => Kind::S8Vector,
        "u16vector" => Kind::U16Vector,
        "s16vector" => Kind::S16Vector,
        "u32vector" => Kind::U32Vector,
        "s32vector" => Kind::S32Vector,
        "u64vector" => Kind::U64Vector,
        "s64vector" => Kind::S64Vector,
        "fxvector" => Kind::FixnumVector,
        "f32vector" => Kind::F32Vector,
        "f64vector" => Kind::F64Vector,
        _ => return None,
    };
    match (access, count) {
        ("length", 1) => Some(Op::Length(kind)),
        ("ref", 2) => Some(Op::Ref(kind)),
        ("set!", 3) => Some(Op::Set(kind)),
        _ => None,
    }
}

fn packed(name: &str, count: usize) -> Option<Op> {
    let (number, access) = name.strip_prefix("bytevector-")?.rsplit_once('-')?;
    let kind = match number.trim_end_matches("-native") {
        "s8" => Kind::S8Vector,
        "u16" => Kind::U16Vector,
        "s16" => Kind::S16Vector,
        "u32" => Kind::U32Vector,
        "s32" => Kind::S32Vector,
        "u64" => Kind::U64Vector,
        "s64" => Kind::S64Vector,
        "ieee-single" => Kind::F32Vector,
        "ieee-double" => Kind::F64Vector,
        _ => return None,
    };
    match (access, count) {
        ("ref", 2 | 3) => Some(Op::Unpack(kind)),
        ("set!", 3 | 4) => Some(Op::Pack(kind)),
        _ => None,
    }
}

fn numeric(name: &str, count: usize) -> Option<Op> {
    use Arithmetic as A;
    // These do not start with their domain, or mean something else without the `%`.
    let name = match name {
        "%fxbit-set?" => "fxbitwise-bit-set?",
        "%fxbit-count" => "fxbitwise-bit-count",
        "%flmax" => "flmax",
        "%flmin" => "flmin",
        "fixnum->flonum" => "fxinexact",
        "flonum->fixnum" => "fltruncate->exact",
        _ => name,
    };
    let prefixes = [("fx", Domain::Fixnum), ("fl", Domain::Flonum), ("char", Domain::Char)];
    let (domain, stem) = prefixes
        .into_iter()
        .find_map(|(prefix, domain)| Some((domain, name.strip_prefix(prefix)?)))
        .filter(|_| !name.starts_with("floor"))
        .unwrap_or((Domain::Number, name));
    let operation = match (stem, count) {
        ("=" | "=?", 2) => return Some(Op::Compare(domain, Relation::Equal)),
        ("<" | "<?", 2) => return Some(Op::Compare(domain, Relation::Less)),
        (">" | ">?", 2) => return Some(Op::Compare(domain, Relation::Greater)),
        ("<=" | "<=?", 2) => return Some(Op::Compare(domain, Relation::AtMost)),
        (">=" | ">=?", 2) => return Some(Op::Compare(domain, Relation::AtLeast)),
        ("zero?", 1) => return Some(Op::Sign(domain, Relation::Equal)),
        ("positive?", 1) => return Some(Op::Sign(domain, Relation::Greater)),
        ("negative?", 1) => return Some(Op::Sign(domain, Relation::Less)),
        ("+", 2) => A::Add,
        ("-", 2) => A::Subtract,
        ("*", 2) => A::Multiply,
        ("/", 2) => A::Divide,
        ("quotient" | "truncate-quotient", 2) => A::Quotient,
        ("remainder" | "truncate-remainder", 2) => A::Remainder,
        ("floor-quotient", 2) => A::FloorQuotient,
        ("modulo" | "floor-remainder", 2) => A::Modulo,
        ("div", 2) => A::Div,
        ("mod", 2) => A::Mod,
        ("div0", 2) => A::Div0,
        ("mod0", 2) => A::Mod0,
        ("add1" | "1+", 1) => A::Increment,
        ("sub1" | "1-", 1) => A::Decrement,
        ("+/wraparound", 2) => A::WrappingAdd,
        ("-/wraparound", 2) => A::WrappingSubtract,
        ("*/wraparound", 2) => A::WrappingMultiply,
        ("min", 2) => A::Min,
        ("max", 2) => A::Max,
        ("bitwise-and" | "and", 2) => A::And,
        ("bitwise-ior" | "ior", 2) => A::Or,
        ("bitwise-xor" | "xor", 2) => A::Xor,
        ("arithmetic-shift", 2) => A::Shift,
        ("bitwise-arithmetic-shift-left" | "arithmetic-shift-left", 2) => A::ShiftLeft,
        ("bitwise-arithmetic-shift-right" | "arithmetic-shift-right", 2) => A::ShiftRight,
        ("sll/wraparound", 2) => A::WrappingShiftLeft,
        ("srl", 2) => A::LogicalShiftRight,
        ("bitwise-if", 3) => A::BitwiseIf,
        ("if", 3) if domain == Domain::Fixnum => A::BitwiseIf,
        ("bit-set?", 2) => A::IsBitSet,
        ("bitwise-bit-set?", 2) => A::HasBit,
        ("any-bit-set?" | "logtest", 2) => A::HaveCommonBit,
        ("bit-field", 3) => A::BitField,
        ("bitwise-copy-bit", 3) => A::CopyBit,
        ("copy-bit", 3) if domain == Domain::Fixnum => A::CopyBit,
        ("bit-count", 1) => A::BitCount,
        ("bitwise-bit-count", 1) => A::SignedBitCount,
        ("integer-length", 1) => A::BitLength,
        ("length", 1) if domain == Domain::Fixnum => A::BitLength,
        ("first-set-bit", 1) => A::FirstSetBit,
        ("-" | "neg", 1) => A::Negate,
        ("bitwise-not" | "not", 1) => A::Not,
        ("abs", 1) => A::Abs,
        ("square", 1) => A::Square,
        ("expt", 2) if domain == Domain::Number => A::Power,
        ("even?", 1) => A::IsEven,
        ("odd?", 1) => A::IsOdd,
        ("exact" | "inexact->exact", 1) => A::Exact,
        ("truncate->exact", 1) => A::TruncateToExact,
        ("inexact" | "exact->inexact" | "real->flonum", 1) => A::Inexact,
        ("floor", 1) => A::Floor,
        ("ceiling", 1) => A::Ceiling,
        ("round", 1) => A::Round,
        ("truncate", 1) => A::Truncate,
        ("sqrt", 1) => A::Sqrt,
        ("real-part", 1) => A::RealPart,
        ("imag-part", 1) => A::ImagPart,
        _ => return None,
    };
    Some(Op::Arithmetic(domain, operation))
}
