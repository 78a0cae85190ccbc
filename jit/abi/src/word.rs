//! A Scheme value is one word, and its three low bits say what the rest means.
//!
//! ```text
//! 000  fixnum     61 bits, signed
//! 001  pair       address of [car, cdr]
//! 010  vector     address of [header, element…]
//! 011  procedure  address of [code, captured value…]
//! 100  object     address of [header, …]
//! 101  immediate  the low byte says which sort, and the rest is its payload
//! 11x  flonum     a double of everyday size, rotated so that its exponent makes the tag
//! ```

/// The bits of a value.
pub type Word = u64;

pub const TAG_BITS: u32 = 3;
pub const TAG_MASK: Word = 7;

pub const FIXNUM: Word = 0;
pub const PAIR: Word = 1;
pub const VECTOR: Word = 2;
pub const PROCEDURE: Word = 3;
pub const OBJECT: Word = 4;
/// Both of these bits are set in a flonum that needs no box.
pub const FLONUM: Word = 6;

pub const FIXNUM_MIN: i64 = i64::MIN >> TAG_BITS;
pub const FIXNUM_MAX: i64 = i64::MAX >> TAG_BITS;

/// An immediate's payload stands above its low byte.
pub const PAYLOAD_SHIFT: u32 = 8;

pub const BOOLEAN: u8 = 0x05;
const SINGLETON: u8 = 0x0d;
pub const CHAR: u8 = 0x15;
/// The payload is an index into the symbol table.
pub const SYMBOL: u8 = 0x1d;
/// The payload is that of the header of the type's records.
pub const RECORD_TYPE: u8 = 0x25;
/// What a weak table holds in the place of a key. The payload is the key's identity number.
pub const WEAK_KEY: u8 = 0x2d;

pub const FALSE: Word = immediate(BOOLEAN, 0);
pub const TRUE: Word = immediate(BOOLEAN, 1);
pub const NIL: Word = immediate(SINGLETON, 0);
pub const UNSPECIFIED: Word = immediate(SINGLETON, 1);
pub const EOF: Word = immediate(SINGLETON, 2);
/// What a variable holds before its definition has run.
pub const UNBOUND: Word = immediate(SINGLETON, 3);
/// Never a value: the car of a pair that the collector has moved.
pub const FORWARDED: Word = immediate(SINGLETON, 4);
/// Never a value: what a helper returns to machine code when it has failed.
pub const FAILED: Word = immediate(SINGLETON, 5);

#[inline]
pub const fn immediate(sort: u8, payload: u64) -> Word {
    payload << PAYLOAD_SHIFT | sort as Word
}

/// The word of `n`, which must lie between [`FIXNUM_MIN`] and [`FIXNUM_MAX`].
#[inline]
pub const fn fixnum(n: i64) -> Word {
    (n << TAG_BITS) as Word
}

#[inline]
pub const fn fixnum_value(word: Word) -> i64 {
    word as i64 >> TAG_BITS
}

#[inline]
pub const fn is_fixnum(word: Word) -> bool {
    word & TAG_MASK == FIXNUM
}

#[inline]
pub const fn boolean(truth: bool) -> Word {
    immediate(BOOLEAN, truth as u64)
}

/// Whether the word is an address, which is so for tags 1 to 4.
#[inline]
pub const fn is_pointer(word: Word) -> bool {
    word.wrapping_sub(1) & 4 == 0
}

/// The bit at a word's remainder by 32 is set if the word is an object, or a flonum without a box.
pub const OBJECT_OR_FLONUM_TAGS: u32 = 0x0101_0101 * (1 << OBJECT | 3 << FLONUM);

/// Only such a word can be `eqv?` to another word.
#[inline]
pub const fn is_object_or_flonum(word: Word) -> bool {
    OBJECT_OR_FLONUM_TAGS.wrapping_shr(word as u32) & 1 != 0
}

/// Brings a double's sign and the top of its exponent down to the low bits.
pub const FLONUM_ROTATION: u32 = 5;
/// Added after that, this sets the two bits of [`FLONUM`] exactly when the magnitude is below 2⁻⁸⁹⁵,
/// between 2⁻¹²⁷ and 2¹²⁹, or above 2⁸⁹⁷. Zero, infinity and NaN are among those. The scheme is
/// from Melançon, Feeley and Serrano, *Float Self-Tagging*.
pub const FLONUM_BIAS: Word = 7;

/// The word of a double, unless it needs a box.
#[inline]
pub const fn flonum(x: f64) -> Option<Word> {
    let word = x.to_bits().rotate_left(FLONUM_ROTATION).wrapping_add(FLONUM_BIAS);
    if is_flonum(word) { Some(word) } else { None }
}

/// Whether the word is a double that has no box.
#[inline]
pub const fn is_flonum(word: Word) -> bool {
    word & FLONUM == FLONUM
}

#[inline]
pub const fn flonum_value(word: Word) -> f64 {
    f64::from_bits(word.wrapping_sub(FLONUM_BIAS).rotate_right(FLONUM_ROTATION))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn everyday_doubles_need_no_box() {
        let everyday = [0.0, -0.0, 1.0, -2.5, 1e-38, 6e38, 5e-324, f64::MAX, f64::INFINITY];
        for x in everyday.into_iter().chain([f64::NAN, -f64::NAN]) {
            let word = flonum(x).unwrap_or_else(|| panic!("{x} is boxed"));
            assert_eq!(flonum_value(word).to_bits(), x.to_bits());
            assert!(!is_pointer(word) && !is_fixnum(word));
        }
        for x in [1e-40, 1e40, -1e100, 1e-200] {
            assert_eq!(flonum(x), None);
        }
    }
}
