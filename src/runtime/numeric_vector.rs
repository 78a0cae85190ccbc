//! The sorts of vector whose elements are machine numbers of one type: bytevectors, the others of
//! SRFI 4, and Chez Scheme's fxvectors. The reader, the printer and the primitives all go by the
//! table here.
//!
//! Invariant: an integer that does not fit its element is refused, and never wraps around.

use super::heap::Plain;
use super::primitive::FromValue;
use super::{Dialect, Kind, Raw, Runtime, Value, number};

pub trait Element: Plain {
    const KIND: Kind;
    /// What a vector of these is called, as "a bytevector".
    const VECTOR: &'static str;

    /// `None` for a value that is not as [`Element::expected`].
    fn encode(value: Value) -> Option<Self>;
    fn decode(self, rt: &Runtime) -> Value<'_>;
    fn expected() -> String;
}

/// An element of an fxvector: the number itself, without a tag.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Fixnum(i64);

macro_rules! conversions {
    (fixnum) => {
        #[inline]
        fn encode(value: Value) -> Option<Self> {
            value.as_fixnum().map(Fixnum)
        }

        #[inline]
        fn decode(self, rt: &Runtime) -> Value<'_> {
            number::from_i64(rt, self.0)
        }

        fn expected() -> String {
            i64::EXPECTS.to_owned()
        }
    };
    (integer) => {
        #[inline]
        fn encode(value: Value) -> Option<Self> {
            number::Integer::of(value)?.to_i128()?.try_into().ok()
        }

        #[inline]
        fn decode(self, rt: &Runtime) -> Value<'_> {
            number::Integer::from_i128(rt, self.into()).into()
        }

        fn expected() -> String {
            format!("an element from {} to {}", Self::MIN, Self::MAX)
        }
    };
    (float) => {
        #[inline]
        fn encode(value: Value) -> Option<Self> {
            number::to_f64(value).map(|x| x as Self)
        }

        #[inline]
        fn decode(self, rt: &Runtime) -> Value<'_> {
            rt.flonum(self.into())
        }

        fn expected() -> String {
            number::Real::EXPECTS.to_owned()
        }
    };
}

macro_rules! elements {
    ($($type:ident $sort:ident $kind:ident $tag:literal $vector:literal;)*) => {
        $(impl Element for $type {
            const KIND: Kind = Kind::$kind;
            const VECTOR: &'static str = $vector;

            conversions!($sort);
        })*

        /// Each kind, with what stands between the `#` and the `(` of its literals.
        const TAGS: &[(Kind, &str)] = &[$((Kind::$kind, $tag)),*];

        /// The bytes that an element takes.
        pub fn width(kind: Kind) -> usize {
            match kind {
                $(Kind::$kind => size_of::<$type>(),)*
                _ => unreachable!("only a numeric vector has elements of one width"),
            }
        }

        /// `None` past the end.
        pub fn element<'h>(rt: &'h Runtime, vector: Value<'h>, at: usize) -> Option<Value<'h>> {
            match vector.kind()? {
                $(Kind::$kind => {
                    Some(Raw::<$type>::from_value(vector)?.cells().get(at)?.get().decode(rt))
                })*
                _ => None,
            }
        }

        /// Fails with what was expected, and the first item that is not so.
        pub fn of_kind<'h>(
            rt: &'h Runtime,
            kind: Kind,
            items: &[Value<'h>],
        ) -> Result<Value<'h>, (String, Value<'h>)> {
            match kind {
                $(Kind::$kind => {
                    let encode = |&item| $type::encode(item).ok_or_else(|| ($type::expected(), item));
                    let elements = items.iter().map(encode).collect::<Result<Vec<_>, _>>()?;
                    Ok(rt.raw_from(kind, &elements).into())
                })*
                _ => unreachable!("only a numeric vector has a tag"),
            }
        }
    };
}

elements! {
    u8  integer U8Vector  "u8"  "a bytevector";
    i8  integer S8Vector  "s8"  "an s8vector";
    u16 integer U16Vector "u16" "a u16vector";
    i16 integer S16Vector "s16" "an s16vector";
    u32 integer U32Vector "u32" "a u32vector";
    i32 integer S32Vector "s32" "an s32vector";
    u64 integer U64Vector "u64" "a u64vector";
    i64 integer S64Vector "s64" "an s64vector";
    Fixnum fixnum FixnumVector "vfx" "an fxvector";
    f32 float   F32Vector "f32" "an f32vector";
    f64 float   F64Vector "f64" "an f64vector";
}

pub fn tag(kind: Kind) -> Option<&'static str> {
    TAGS.iter().find(|&&(tagged, _)| tagged == kind).map(|&(_, tag)| tag)
}

/// The tags that R6RS and Chez Scheme write instead.
const CHEZ_TAGS: [(Kind, &str); 2] = [(Kind::U8Vector, "vu8"), (Kind::F64Vector, "vfl")];

/// The tag that a program of this dialect prints.
pub fn tag_in(dialect: Option<Dialect>, kind: Kind) -> Option<&'static str> {
    let is_own =
        dialect == Some(Dialect::Chez) || dialect == Some(Dialect::Guile) && kind == Kind::U8Vector;
    let own = CHEZ_TAGS.iter().find(|&&(tagged, _)| tagged == kind && is_own);
    own.map(|&(_, tag)| tag).or_else(|| tag(kind))
}

pub fn tagged(tag: &str) -> Option<Kind> {
    TAGS.iter()
        .chain(&CHEZ_TAGS)
        .find(|(_, known)| known.eq_ignore_ascii_case(tag))
        .map(|&(kind, _)| kind)
}

#[inline(always)]
pub fn is_numeric_vector(kind: Kind) -> bool {
    (Kind::U8Vector..=Kind::F64Vector).contains(&kind)
}

impl<'h, T: Element> FromValue<'h> for Raw<'h, T> {
    const EXPECTS: &'static str = T::VECTOR;

    #[inline(always)]
    fn from_value(value: Value<'h>) -> Option<Self> {
        value.as_raw(T::KIND)
    }
}
