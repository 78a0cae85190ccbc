//! Values as the words that C takes and gives.

use kont_abi::foreign::Type;
use kont_abi::word::TAG_BITS;
use smallvec::SmallVec;

use crate::runtime::number::{self, Integer};
use crate::runtime::numeric_vector::is_numeric_vector;
use crate::runtime::primitive::FromValue;
use crate::runtime::{ErrorKind, Kind, Raise, Raw, Result, Runtime, Str, Value};

/// The encoded copies of the strings that C has been given.
pub type Texts = SmallVec<[Vec<u8>; 2]>;

/// The word for a value. A pointer to text holds while `texts` does, and one into a vector until
/// that vector moves or dies.
pub fn to_c<'h>(ty: Type, value: Value<'h>, texts: &mut Texts) -> Result<'h, u64> {
    Ok(match ty {
        Type::Void => 0,
        Type::Integer { bytes, is_signed } => {
            let bits = 8 * u32::from(bytes);
            let range = -1 << (bits - 1)..=(1 << bits) - 1;
            let integer = Integer::check(value)?;
            let integer = integer.to_i128().filter(|it| range.contains(it)).ok_or_else(|| {
                Raise::out_of_range(&format!("an integer that fits in {bits} bits"), value)
            })?;
            extend(integer as u64, bytes, is_signed) as u64
        }
        Type::Fixnum => i64::check(value)? as u64,
        Type::Boolean => value.is_true().into(),
        Type::Char { bytes } => match char::check(value)? {
            '\u{100}'.. if bytes == 1 => {
                return Err(Raise::out_of_range("a character that fits in a byte", value));
            }
            c => c.into(),
        },
        Type::Float => (f64::check(value)? as f32).to_bits().into(),
        Type::Double => f64::check(value)?.to_bits(),
        Type::Vector { .. } | Type::Text { .. } if value == Value::FALSE => 0,
        Type::Vector { .. } => {
            let expected = || Raise::wrong_type("a bytevector, a numeric vector or #f", value);
            elements(value).ok_or_else(expected)?.cells().as_ptr() as u64
        }
        Type::Text { unit, is_big_endian } => {
            let string =
                value.as_string().ok_or_else(|| Raise::wrong_type("a string or #f", value));
            let (text, start) = encode(string?, unit.into(), is_big_endian);
            texts.push(text);
            texts[texts.len() - 1][start..].as_ptr() as u64
        }
    })
}

/// The bytes of a vector that C may be given. It could fill an fxvector with what is no fixnum.
pub fn elements(value: Value<'_>) -> Option<Raw<'_, u8>> {
    let kind =
        value.kind().filter(|&kind| is_numeric_vector(kind) && kind != Kind::FixnumVector)?;
    value.as_raw(kind)
}

/// The value for a word, whose bits beyond the type's own may be anything.
///
/// # Safety
/// If the type is a vector or text, the word is null or points to units that end in a zero.
pub unsafe fn from_c(rt: &Runtime, ty: Type, word: u64) -> Result<'_> {
    Ok(match ty {
        Type::Void => Value::UNSPECIFIED,
        Type::Integer { bytes, is_signed } => {
            Integer::from_i128(rt, extend(word, bytes, is_signed)).into()
        }
        Type::Fixnum => number::from_i64(rt, (word as i64) << TAG_BITS >> TAG_BITS),
        Type::Boolean => (word as u32 != 0).into(),
        Type::Char { bytes } => {
            let code = extend(word, bytes, false) as u32;
            let invalid = || {
                let message = "C has given a code that is no character:";
                Raise::error(ErrorKind::OutOfRange, message, [(code as usize).into()])
            };
            char::from_u32(code).ok_or_else(invalid)?.into()
        }
        Type::Float => rt.flonum(f32::from_bits(word as u32).into()),
        Type::Double => rt.flonum(f64::from_bits(word)),
        Type::Vector { .. } | Type::Text { .. } if word == 0 => Value::FALSE,
        Type::Vector { unit } => {
            // SAFETY: the caller vouches for the pointer.
            rt.raw_from(Kind::U8Vector, unsafe { until_zero(word, unit.into()) }).into()
        }
        Type::Text { unit, is_big_endian } => {
            // SAFETY: the caller vouches for the pointer.
            let bytes = unsafe { until_zero(word, unit.into()) };
            rt.string(&decode(bytes, unit.into(), is_big_endian)).into()
        }
    })
}

/// The integer in the low bytes of a word.
fn extend(word: u64, bytes: u8, is_signed: bool) -> i128 {
    let spare = 64 - 8 * u32::from(bytes);
    match is_signed {
        true => ((word << spare) as i64 >> spare).into(),
        false => (word << spare >> spare).into(),
    }
}

/// # Safety
/// The address points to units of so many bytes that end in a zero, and outlive `'a`.
unsafe fn until_zero<'a>(address: u64, unit: usize) -> &'a [u8] {
    let start = address as *const u8;
    // SAFETY: the caller vouches for each unit up to the zero.
    unsafe {
        if unit == 1 {
            return std::ffi::CStr::from_ptr(start.cast()).to_bytes();
        }
        let is_zero = |&at: &usize| (at..at + unit).all(|at| *start.add(at) == 0);
        std::slice::from_raw_parts(start, (0..).step_by(unit).find(is_zero).unwrap_or(0))
    }
}

/// The text with a zero after it, and the offset at which it starts, aligned for its units.
fn encode(string: Str, unit: usize, is_big_endian: bool) -> (Vec<u8>, usize) {
    if unit == 1 {
        let mut text = String::with_capacity(string.len() + 1);
        string.push_utf8(0..string.len(), &mut text);
        text.push('\0');
        return (text.into_bytes(), 0);
    }
    // No character takes more than four bytes, so the vector stays where it is.
    let mut text = Vec::<u8>::with_capacity(4 * (string.len() + 2));
    let start = text.as_ptr().align_offset(unit);
    text.resize(start, 0);
    let mut push = |code: u32| match is_big_endian {
        true => text.extend(&code.to_be_bytes()[4 - unit..]),
        false => text.extend(&code.to_le_bytes()[..unit]),
    };
    for c in string.chars().chain(['\0']) {
        match unit {
            2 => c.encode_utf16(&mut [0; 2]).iter().for_each(|&half| push(half.into())),
            _ => push(c.into()),
        }
    }
    (text, start)
}

/// What is malformed becomes U+FFFD, the replacement character.
fn decode(bytes: &[u8], unit: usize, is_big_endian: bool) -> String {
    let shift_in = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
    let codes = bytes.chunks(unit).map(|bytes| match is_big_endian {
        true => bytes.iter().fold(0, shift_in),
        false => bytes.iter().rfold(0, shift_in),
    });
    match unit {
        1 => String::from_utf8_lossy(bytes).into_owned(),
        2 => String::from_utf16_lossy(&codes.map(|code| code as u16).collect::<Vec<_>>()),
        _ => {
            codes.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
        }
    }
}
