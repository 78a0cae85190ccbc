//! Types: sets of the sorts that a value may have.
//!
//! Invariant: a value keeps its type for life. A string may be widened, so its two kinds are never
//! told apart here.

use std::fmt;
use std::ops::{BitAnd, BitOr, Sub};

use kont_abi::object::Kind;
use kont_abi::word::{self, Word};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(u64);

/// How a value is held in a machine register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rep {
    Tagged,
    Integer,
    Float,
}

impl Type {
    pub const NONE: Type = Type(0);
    /// The low bits are the kinds of object.
    const KINDS: Type = Type((2 << Kind::LAST as u32) - 1);
    pub const FIXNUM: Type = Type(1 << 32);
    /// A flonum that tags itself.
    pub const TAGGED_FLONUM: Type = Type(1 << 33);
    pub const PAIR: Type = Type(1 << 34);
    pub const PROCEDURE: Type = Type(1 << 35);
    pub const FALSE: Type = Type(1 << 36);
    pub const TRUE: Type = Type(1 << 37);
    pub const NULL: Type = Type(1 << 38);
    pub const CHAR: Type = Type(1 << 39);
    pub const SYMBOL: Type = Type(1 << 40);
    pub const OTHER_IMMEDIATE: Type = Type(1 << 41);
    pub const ANY: Type = Type::KINDS.or(Type((1 << 42) - (1 << 32)));
    /// Not values, but what machine arithmetic works on.
    pub const INTEGER: Type = Type(1 << 42);
    pub const DOUBLE: Type = Type(1 << 43);
    /// A place within an object. It does not outlive a safepoint.
    pub const ADDRESS: Type = Type(1 << 44);
    /// Two words, whether tagged or bare, and two doubles. Nor do these.
    pub const WORDS: Type = Type(1 << 45);
    pub const DOUBLES: Type = Type(1 << 46);

    pub const BOOLEAN: Type = Type::FALSE.or(Type::TRUE);
    pub const VECTOR: Type = Type::of_kind(Kind::Vector);
    pub const STRING: Type = Type(1 << Kind::NarrowString as u32 | 1 << Kind::WideString as u32);
    pub const FLONUM: Type = Type::TAGGED_FLONUM.or(Type::of_kind(Kind::Flonum));
    pub const BIGNUM: Type =
        Type::of_kind(Kind::PositiveBignum).or(Type::of_kind(Kind::NegativeBignum));
    pub const EXACT_INTEGER: Type = Type::FIXNUM.or(Type::BIGNUM);
    /// All that has the tag [`word::OBJECT`].
    pub const OBJECT: Type = Type(Type::KINDS.0 & !Type::VECTOR.0);
    pub const OBJECT_OR_FLONUM: Type = Type::OBJECT.or(Type::TAGGED_FLONUM);
    /// The numbers that are objects.
    pub const BOXED_NUMBER: Type = Type::BIGNUM
        .or(Type::of_kind(Kind::Flonum))
        .or(Type::of_kind(Kind::Ratio))
        .or(Type::of_kind(Kind::Complex));
    pub const NUMERIC_VECTOR: Type = Type(Type::KINDS.0 & !0 << Kind::U8Vector as u32);
    pub const POINTER: Type = Type::KINDS.or(Type::PAIR).or(Type::PROCEDURE);

    const fn or(self, other: Type) -> Type {
        Type(self.0 | other.0)
    }

    pub const fn of_kind(kind: Kind) -> Type {
        match kind {
            Kind::NarrowString | Kind::WideString => Type::STRING,
            _ => Type(1 << kind as u32),
        }
    }

    pub fn of_immediate(bits: Word) -> Type {
        match bits {
            word::FALSE => Type::FALSE,
            word::TRUE => Type::TRUE,
            word::NIL => Type::NULL,
            _ if word::is_fixnum(bits) => Type::FIXNUM,
            _ if word::is_flonum(bits) => Type::TAGGED_FLONUM,
            _ if bits as u8 == word::CHAR => Type::CHAR,
            _ if bits as u8 == word::SYMBOL => Type::SYMBOL,
            _ => Type::OTHER_IMMEDIATE,
        }
    }

    /// Whether only one value has this type.
    pub fn is_singleton(self) -> bool {
        matches!(self, Type::FALSE | Type::TRUE | Type::NULL)
    }

    pub fn is(self, other: Type) -> bool {
        self - other == Type::NONE
    }

    pub fn may_be(self, other: Type) -> bool {
        self & other != Type::NONE
    }

    pub fn is_packed(self) -> bool {
        matches!(self, Type::WORDS | Type::DOUBLES)
    }

    /// The type of two such values in the lanes of one register.
    pub(crate) fn packed(self) -> Type {
        if self == Type::DOUBLE { Type::DOUBLES } else { Type::WORDS }
    }

    /// That of each lane, if it is packed.
    pub fn rep(self) -> Rep {
        match self {
            Type::INTEGER | Type::ADDRESS | Type::WORDS => Rep::Integer,
            Type::DOUBLE | Type::DOUBLES => Rep::Float,
            _ => Rep::Tagged,
        }
    }

    /// The first kind and how many there are, for a type that is a run of neighbouring kinds.
    pub(crate) fn kinds(self) -> (u32, u32) {
        let (first, count) = (self.0.trailing_zeros(), self.0.count_ones());
        assert!(self.is(Type::OBJECT) && self.0 >> first == (1 << count) - 1);
        (first, count)
    }
}

impl BitOr for Type {
    type Output = Type;

    fn bitor(self, other: Type) -> Type {
        self.or(other)
    }
}

impl BitAnd for Type {
    type Output = Type;

    fn bitand(self, other: Type) -> Type {
        Type(self.0 & other.0)
    }
}

impl Sub for Type {
    type Output = Type;

    fn sub(self, other: Type) -> Type {
        Type(self.0 & !other.0)
    }
}

impl Type {
    /// The names of the types that make it up.
    fn names(self) -> Vec<&'static str> {
        const NAMES: &[(Type, &str)] = &[
            (Type::ANY, "any"),
            (Type::POINTER, "pointer"),
            (Type::OBJECT, "object"),
            (Type::FIXNUM, "fixnum"),
            (Type::FLONUM, "flonum"),
            (Type::TAGGED_FLONUM, "tagged-flonum"),
            (Type::PAIR, "pair"),
            (Type::PROCEDURE, "procedure"),
            (Type::BOOLEAN, "boolean"),
            (Type::FALSE, "false"),
            (Type::TRUE, "true"),
            (Type::NULL, "null"),
            (Type::CHAR, "char"),
            (Type::SYMBOL, "symbol"),
            (Type::OTHER_IMMEDIATE, "immediate"),
            (Type::VECTOR, "vector"),
            (Type::STRING, "string"),
            (Type::BIGNUM, "bignum"),
            (Type::of_kind(Kind::Record), "record"),
            (Type::of_kind(Kind::Box), "box"),
            (Type::of_kind(Kind::Values), "values"),
            (Type::of_kind(Kind::Complex), "complex"),
            (Type::of_kind(Kind::U8Vector), "bytevector"),
            (Type::of_kind(Kind::F64Vector), "f64vector"),
            (Type::INTEGER, "integer"),
            (Type::DOUBLE, "double"),
            (Type::ADDRESS, "address"),
            (Type::WORDS, "words"),
            (Type::DOUBLES, "doubles"),
        ];
        let (mut rest, mut names) = (self, Vec::new());
        for &(ty, name) in NAMES {
            if ty.is(rest) {
                rest = rest - ty;
                names.push(name);
            }
        }
        names.extend((rest != Type::NONE).then_some("other"));
        names
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (own, others) = (self.names(), (Type::ANY - *self).names());
        if own.len() > 4 && others.len() < own.len() {
            return write!(f, "not {}", others.join("|"));
        }
        f.write_str(&own.join("|"))
    }
}
