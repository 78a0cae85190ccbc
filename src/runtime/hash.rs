//! Hashing by structure.
//!
//! Invariant: values that are `equal?` hash alike. Only a bounded front part of the tree that a
//! value unfolds into is read, so this holds for cycles too, and hashing always ends.

use std::hash::Hasher;

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::array::Array;
use super::equal::{contents, eqv_is_eq, is_view};
use super::numeric_vector::is_numeric_vector;
use super::{Fields, Kind, Runtime, Str, Value, number};

/// Roughly how many words of a value are read. A string is always read to its end.
const BUDGET: isize = 1 << 14;

/// Who will see a hash value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    /// A table, which may use the number that a symbol happens to have in this run.
    Table,
    /// The program, which must see the same value on every engine.
    Program,
}

pub fn string_hash(string: Str) -> u64 {
    let mut hasher = FxHasher::default();
    string.hash_into(&mut hasher);
    hasher.finish()
}

/// A hash that agrees with `eq?`, and is the same on every engine.
pub fn identity_hash(rt: &Runtime, value: Value) -> u64 {
    let mut hasher = FxHasher::default();
    match eqv_is_eq(value) && value.is_pointer() {
        true => hasher.write_u64(rt.identity(value)),
        false => hash_leaf(rt, value, Audience::Program, &mut hasher),
    }
    hasher.finish()
}

#[derive(Clone, Copy)]
enum Pending<'h> {
    Value(Value<'h>),
    Elements(Fields<'h>, usize),
}

pub fn equal_hash<'h>(rt: &'h Runtime, value: Value<'h>, audience: Audience) -> u64 {
    equal_hash_with::<false>(rt, value, audience)
}

/// It agrees with [`super::equal::equal_with`].
pub fn equal_hash_with<'h, const RECORDS: bool>(
    rt: &'h Runtime,
    mut value: Value<'h>,
    audience: Audience,
) -> u64 {
    let mut hasher = FxHasher::default();
    let mut pending = SmallVec::<[Pending; 8]>::new();
    let mut budget = BUDGET;
    let is_plain = |value: Value| value.as_fixnum().is_some();
    'hash: while budget > 0 {
        budget -= 1;
        if let Some(pair) = value.as_pair() {
            hasher.write_u8(1);
            if is_plain(pair.car()) {
                hasher.write_u64(pair.car().bits());
                value = pair.cdr();
            } else {
                pending.push(Pending::Value(pair.cdr()));
                value = pair.car();
            }
            continue;
        } else if let Some(fields) = contents::<RECORDS>(value) {
            hasher.write_usize(fields.len());
            pending.push(Pending::Elements(fields, 0));
        } else if let Some(flat) = value.as_vector() {
            // It hashes just as it would if it were plain.
            hasher.write_usize(flat.len());
            for element in flat.iter(rt).take(budget as usize) {
                hash_leaf(rt, element, audience, &mut hasher);
                budget -= 1;
            }
        } else if is_view(value)
            && let Some(array) = Array::of(value)
        {
            // It hashes just as the vector that it may equal.
            (value, budget) = (array.flattened(rt), budget + 1);
            continue;
        } else {
            budget -= leaf_words(value) as isize;
            hash_leaf(rt, value, audience, &mut hasher);
        }
        while let Some(next) = pending.pop() {
            match next {
                Pending::Value(next) => value = next,
                Pending::Elements(fields, mut at) => {
                    for plain in fields
                        .iter_from(at)
                        .take(budget.max(0) as usize)
                        .take_while(|&it| is_plain(it))
                    {
                        hasher.write_u64(plain.bits());
                        (at, budget) = (at + 1, budget - 1);
                    }
                    if at == fields.len() {
                        continue;
                    }
                    pending.push(Pending::Elements(fields, at + 1));
                    value = fields.get(at);
                }
            }
            continue 'hash;
        }
        break;
    }
    hasher.finish()
}

#[inline]
fn leaf_words(value: Value) -> usize {
    let bytes = match value.kind() {
        None => 0,
        Some(kind) if is_numeric_vector(kind) => value.as_raw::<u8>(kind).map_or(0, |v| v.len()),
        Some(_) => value.as_string().map_or(0, Str::len),
    };
    bytes / size_of::<u64>()
}

#[inline]
fn hash_leaf(rt: &Runtime, value: Value, audience: Audience, hasher: &mut FxHasher) {
    if let Some(symbol) = value.as_symbol().filter(|_| audience == Audience::Program) {
        hasher.write(symbol.name(rt).as_bytes());
    } else if !eqv_is_eq(value) {
        hasher.write_u64(number::hash(value));
    } else if !value.is_pointer() {
        hasher.write_u64(value.bits());
    } else if let Some(string) = value.as_string() {
        string.hash_into(hasher);
    } else if let Some(kind) = value.kind().filter(|&kind| is_numeric_vector(kind)) {
        hash_numeric_vector(value, kind, hasher);
    } else {
        hasher.write_u64(rt.identity(value));
    }
}

fn hash_numeric_vector(vector: Value, kind: Kind, hasher: &mut FxHasher) {
    let mut float = |x: f64| hasher.write_u64(if x.is_nan() { 0 } else { x.to_bits() });
    if let Some(vector) = vector.as_raw::<f64>(Kind::F64Vector) {
        vector.cells().iter().for_each(|x| float(x.get()));
    } else if let Some(vector) = vector.as_raw::<f32>(Kind::F32Vector) {
        vector.cells().iter().for_each(|x| float(x.get().into()));
    } else if let Some(bytes) = vector.as_raw::<u8>(kind) {
        hash_bytes(bytes.cells(), hasher);
    }
}

fn hash_bytes(bytes: &[std::cell::Cell<u8>], hasher: &mut FxHasher) {
    let (words, rest) = bytes.as_chunks::<8>();
    for word in words {
        hasher.write_u64(u64::from_le_bytes(word.each_ref().map(|byte| byte.get())));
    }
    hasher.write_u64(rest.iter().fold(1, |word, byte| word << 8 | u64::from(byte.get())));
}

/// Spreads the bits of a word. The high bits of the result depend on all of them.
#[inline(always)]
pub fn scramble(bits: u64) -> u32 {
    (bits.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}
