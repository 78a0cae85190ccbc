//! The operations of the ir. Each has a row in the [table](super::table).

use kont_abi::context::CellId;
use kont_abi::object::{self, Kind, WORD_BYTES};
use kont_abi::{Effect, Word, word};

use super::{Type, Value};
use crate::{ClauseRef, CodeRef, PrimitiveRef};

/// An operation relies on the guards before it, and nothing moves it above them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    // These stand in no block.
    /// The bits of an immediate value, a bare integer or a double, as its type says.
    Constant(Word),
    /// The object that a cell holds for ever.
    Pooled {
        cell: CellId,
        code: Option<CodeRef>,
        length: Option<usize>,
    },
    /// An object with these fields, which only states refer to. It is made on deoptimisation.
    Virtual(Shape),
    /// A parameter of a block.
    Parameter,

    /// Arithmetic on words, whether tagged or bare.
    Int(IntOp),
    /// The same, but it exits on overflow.
    Checked(IntOp),
    /// `(dividend, quotient)`: what is left of a natural fixnum that was divided by this constant.
    /// It is one operation so that its range is known.
    Rest(i64),
    /// The number of some of the bits of a word, as a bare integer.
    Count(Bits),
    Float(FloatOp),
    IntToFloat,
    /// Rounds towards zero, and saturates.
    FloatToInt,
    /// A double as a value. It allocates only where the double cannot tag itself.
    Box,
    /// The same, but it exits where it would allocate.
    Tag,
    /// A flonum as a double. With a state it exits on anything else, and unless `boxed`, it may
    /// also exit on a flonum that has a box.
    Unbox {
        boxed: bool,
    },
    /// `(limb…, sign)`: an exact integer of at most so many bits beside its sign, as a value. The
    /// operands are bare integers, its words in two's complement.
    BoxInteger(u16),
    /// One of those words, for an integer that [fits](Test::Fits) `of` limbs. Word `of` is the sign.
    Limb {
        index: u8,
        of: u8,
        is_natural: bool,
    },
    /// A constant that stays in a register.
    Copy,
    /// Two words or doubles in the lanes of one register. Arithmetic and selections work on each.
    Pack,
    Lane(u8),
    /// The test's operands, then the results for true and for false.
    Select(Test),
    /// Exits unless the test gives this.
    Guard(Test, bool),

    Allocate(Shape),
    /// `(header, word)`: a new string of those two bare words.
    NewString,
    /// One of a symbol's two words in the context's table of short names. They never change while
    /// the symbol lives.
    ShortName(u8),
    Load(Field),
    Store {
        field: Field,
        barrier: bool,
    },
    /// The number of elements, as a fixnum.
    Length(Kind),
    /// `(object, index)`: a plain vector's value, a bare integer or a double.
    LoadElement(Kind),
    StoreElement {
        kind: Kind,
        barrier: bool,
    },
    /// `(vector, index)`: the double in a vector of either layout. It exits as [`Op::Unbox`] does.
    LoadFlonum {
        boxed: bool,
    },
    /// `(vector, index, double)`. Unless it `boxes`, it exits where a plain vector would need a box.
    StoreFlonum {
        boxes: bool,
    },
    /// `(address, offset)`: the element, or the pair of them, that lies so many bytes further on.
    LoadAt {
        kind: Kind,
        displacement: i32,
    },
    StoreAt {
        kind: Kind,
        displacement: i32,
    },
    /// `(bytevector, index)`: the number whose first byte is there, as a bare integer or a double.
    LoadPacked(Packing),
    StorePacked(Packing),
    LoadCell(CellId),
    StoreCell(CellId),

    /// The bare flag of the gate to C.
    GateIsReady,
    /// `(address)`: the number in C's memory that is laid out as an element of this kind of vector.
    LoadForeign(Kind),
    StoreForeign(Kind),
    /// `(function, argument…)`. All are bare, but for vectors and the `#f` that stands for none.
    CallForeign(ForeignCall),

    Primitive {
        primitive: PrimitiveRef,
        name: &'static str,
        effect: Effect,
    },
    /// `(closure, argument…)`. Its state is that of the frames which wait for the result.
    Call(Callee),
    Capture,
    /// May collect. Unless `heap`, it only looks for an interrupt.
    Poll {
        heap: bool,
    },

    // These end a block.
    /// Its operands are the parameters of its target.
    Jump,
    /// To the first target if the test holds. Each target has no other predecessor.
    Branch(Test),
    /// `(value, constant…)` with so many constants: to the target of the one that it equals, or else
    /// to the last target.
    Switch(u16),
    Return,
    TailCall(Callee),
    Throw,
    Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntOp {
    Add,
    Subtract,
    Multiply,
    /// The high word of the signed product.
    MultiplyHigh,
    MultiplyHighUnsigned,
    Divide,
    Remainder,
    /// It needs no test for a divisor of −1.
    RemainderUnsigned,
    And,
    Or,
    Xor,
    ShiftLeft,
    /// It keeps the sign.
    ShiftRight,
    ShiftRightUnsigned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Bits {
    Ones,
    LeadingZeros,
    TrailingZeros,
}

/// How a number lies among the bytes of a bytevector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Packing {
    /// The vectors whose elements have the number's type.
    pub kind: Kind,
    /// Whether its bytes are in the opposite order to the machine's.
    pub is_swapped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ForeignCall {
    /// The address of the runtime's code that moves to the stack of C.
    pub stub: usize,
    /// Where the registers are too few, the code that takes the arguments from their area instead.
    pub trampoline: Option<std::num::NonZeroUsize>,
    /// A bit for each argument, which is set if C takes it as a `float`.
    pub singles: u32,
    /// The vectors whose elements have the result's type.
    pub result: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Abs,
    Sqrt,
    Floor,
    Ceiling,
    Truncate,
    Round,
}

/// A condition that takes one comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The type is one that a tag decides, or a run of kinds of what is known to be an object.
    Is(Type),
    /// `(value, pair)`: the value is a pair. It is expected to lie as far from the other as the
    /// context's stride with this index says.
    Follows(u8),
    Same,
    /// Signed.
    Less,
    /// Unsigned.
    Below,
    /// The two words have no bit in common.
    Disjoint,
    Overflows(IntOp),
    /// A value is a fixnum, or a bignum of at most so many limbs, which is one or two. With
    /// `is_natural` it is also not negative.
    Fits {
        limbs: u8,
        is_natural: bool,
    },
    FloatLess,
    FloatAtMost,
    FloatEqual,
    /// A procedure has this code.
    Code(CodeRef),
    /// An object, other than a string, has the second operand as its header.
    Header,
    /// An object is a record whose type has a parent.
    Subtype,
    /// The display of a record has the second operand, which is the header of a type's records.
    Descends,
    /// An object is a narrow string, for now.
    Narrow,
    /// A vector is flat, for now.
    Flat,
    /// An object is in the nursery, for now.
    Young,
    /// Counts the context's countdown down, and holds until that is zero.
    Countdown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// A direct call, with exactly the clause's parameters.
    Clause(ClauseRef),
    /// Through the entries of a procedure, with the number of this call site.
    Unknown(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Pair,
    Closure {
        code: CodeRef,
        escapes: bool,
    },
    Object(Kind),
    /// With its header.
    Record(Word),
    /// A record whose type is not known here. Its header follows its fields, as the last operand.
    Instance,
    /// Only virtual: the integer that [`Op::BoxInteger`] would make of the fields.
    Integer,
}

/// A slot of an object. Two slots are the same only if their fields are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Pair(u8),
    Captured(u16),
    Object(Kind, u16),
    /// A word of a port's cursors, by its offset from their bare address.
    Cursor(u8),
    /// The byte at a bare address, in the buffer of a port.
    Byte,
}

impl Shape {
    /// Only virtual, and with no fields: the continuation that [`Op::Capture`] would make.
    pub const CALLERS: Shape = Shape::Object(Kind::Frames);

    pub fn tag(self) -> Word {
        match self {
            Shape::Pair => word::PAIR,
            Shape::Closure { .. } => word::PROCEDURE,
            Shape::Object(kind) => kind.tag(),
            Shape::Record(_) | Shape::Instance | Shape::Integer => word::OBJECT,
        }
    }

    /// The word before the fields, which a pair lacks.
    pub fn head(self, fields: usize) -> Option<Word> {
        match self {
            Shape::Pair | Shape::Instance | Shape::Integer => None,
            Shape::Closure { code, .. } => Some(code.0 as Word),
            Shape::Object(kind) => Some(kind.header(fields)),
            Shape::Record(header) => {
                assert_eq!(object::payload_words(header), fields);
                Some(header)
            }
        }
    }

    pub(crate) fn ty(self) -> Type {
        match self {
            Shape::Pair => Type::PAIR,
            Shape::Closure { .. } => Type::PROCEDURE,
            Shape::Object(kind) => Type::of_kind(kind),
            Shape::Record(_) | Shape::Instance => Type::of_kind(Kind::Record),
            Shape::Integer => Type::EXACT_INTEGER,
        }
    }

    /// The operands of its allocation that become its fields.
    pub(crate) fn fields(self, operands: &[Value]) -> &[Value] {
        &operands[..operands.len() - usize::from(self == Shape::Instance)]
    }

    pub(crate) fn field(self, index: usize) -> Field {
        match self {
            Shape::Pair => Field::Pair(index as u8),
            Shape::Closure { .. } => Field::Captured(index as u16),
            Shape::Object(kind) => Field::Object(kind, index as u16),
            Shape::Record(_) | Shape::Instance => Field::Object(Kind::Record, index as u16),
            Shape::Integer => unreachable!("only states refer to it"),
        }
    }

    /// Whether a program could tell the object from a copy of it.
    pub(crate) fn has_identity(self) -> bool {
        !matches!(
            self,
            Shape::Closure { escapes: false, .. } | Shape::Object(Kind::Values | Kind::Complex)
        )
    }
}

impl Field {
    pub fn index(self) -> usize {
        match self {
            Field::Byte => 0,
            Field::Pair(index) | Field::Cursor(index) => index.into(),
            Field::Captured(index) | Field::Object(_, index) => index.into(),
        }
    }

    /// In bytes from the tagged value.
    pub fn offset(self) -> i32 {
        let (tag, head) = match self {
            Field::Cursor(_) | Field::Byte => return self.index() as i32,
            Field::Pair(_) => (word::PAIR, 0),
            Field::Captured(_) => (word::PROCEDURE, 1),
            Field::Object(kind, _) => (kind.tag(), 1),
        };
        ((head + self.index()) * WORD_BYTES) as i32 - tag as i32
    }

    pub fn is_mutable(self) -> bool {
        !matches!(
            self,
            Field::Captured(_)
                | Field::Object(
                    Kind::Values | Kind::Complex | Kind::External | Kind::WideString,
                    _
                )
        )
    }
}

/// The base 2 logarithm of the bytes in an element, and whether an integer one is signed.
pub fn element_layout(kind: Kind) -> (u32, bool) {
    match kind {
        Kind::NarrowString | Kind::U8Vector => (0, false),
        Kind::S8Vector => (0, true),
        Kind::U16Vector => (1, false),
        Kind::S16Vector => (1, true),
        Kind::U32Vector | Kind::F32Vector => (2, false),
        Kind::S32Vector => (2, true),
        Kind::S64Vector | Kind::FixnumVector => (3, true),
        _ => (3, false),
    }
}
