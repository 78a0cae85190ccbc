//! What is printed inside an object other than a pair, and the text that goes around those parts.
//!
//! Invariant: the printer and the search for labels both learn an object's parts here, so they see
//! the same ones.
//!
//! A program's own record shows its fields. A record that implements a bundled type does not: it
//! prints as `#<name>`, unless it is an array or a bit vector.

use std::cell::RefCell;

use kont_abi::Word;
use rustc_hash::FxHashSet;

use super::array::Nesting;
use super::atom::{put, type_name};
use super::{chez, mit, writers};
use crate::runtime::array::{self, Array, Layout};
use crate::runtime::{Dialect, Fields, Kind, RecordType, Runtime, Value, Vector, numeric_vector};

/// The record types whose fields are not shown.
#[derive(Default)]
pub struct HiddenTypes(RefCell<FxHashSet<Word>>);

impl Runtime {
    pub fn hide_fields(&self, of: RecordType) {
        self.hidden_types.0.borrow_mut().insert(of.header());
    }

    pub fn is_bundled_type(&self, of: RecordType) -> bool {
        self.hidden_types.0.borrow().contains(&of.header())
    }
}

pub(super) enum Parts<'h> {
    Vector(Vector<'h>),
    /// A numeric vector, with the tag of its literals.
    Numbers(Value<'h>, &'static str),
    Values(Fields<'h>),
    Record(RecordType, Fields<'h>),
    Opaque(RecordType),
    Box(Value<'h>),
    /// The value of a promise, which MIT Scheme shows.
    Forced(Value<'h>),
    Array(Box<Nesting<'h>>),
    Bits(Fields<'h>),
}

impl<'h> Parts<'h> {
    #[inline]
    pub fn of(rt: &'h Runtime, value: Value<'h>) -> Option<Self> {
        match value.kind()? {
            Kind::Vector => value.as_vector().map(Parts::Vector),
            Kind::Values => value.as_fields(Kind::Values).map(Parts::Values),
            Kind::Box => value.as_fields(Kind::Box).map(|boxed| Parts::Box(boxed.get(0))),
            Kind::Record => value.as_record().map(|(of, fields)| {
                if let Some(array) = Layout::View.of(value).and_then(|_| Array::of(value)) {
                    Parts::Array(Box::new(Nesting::of(array)))
                } else if Layout::Bits.of(value).is_some() {
                    Parts::Bits(fields)
                } else if let Some(Some(forced)) = mit::as_promise(rt, value) {
                    Parts::Forced(forced)
                } else if rt.is_bundled_type(of)
                    || rt.record_shape(of).is_opaque
                    || writers::hides_fields(rt, value)
                {
                    Parts::Opaque(of)
                } else {
                    Parts::Record(of, fields)
                }
            }),
            kind => {
                numeric_vector::tag_in(rt.dialect.get(), kind).map(|tag| Parts::Numbers(value, tag))
            }
        }
    }

    /// Whether some part could have parts of its own.
    pub fn may_nest(&self) -> bool {
        match self {
            Parts::Vector(vector) => !vector.is_empty(),
            Parts::Values(fields) | Parts::Record(_, fields) => !fields.is_empty(),
            Parts::Numbers(..) | Parts::Bits(_) | Parts::Opaque(_) => false,
            Parts::Box(_) | Parts::Forced(_) => true,
            Parts::Array(array) => array.may_nest(),
        }
    }

    /// Whether `print-length` limits them.
    pub fn is_sequence(&self) -> bool {
        matches!(self, Parts::Vector(_) | Parts::Numbers(..))
    }

    /// `None` past the end.
    #[inline]
    pub fn get(&self, rt: &'h Runtime, at: usize) -> Option<Value<'h>> {
        match self {
            Parts::Vector(vector) => (at < vector.len()).then(|| vector.get(rt, at)),
            Parts::Values(fields) | Parts::Record(_, fields) => {
                (at < fields.len()).then(|| fields.get(at))
            }
            Parts::Numbers(vector, _) => numeric_vector::element(rt, *vector, at),
            Parts::Opaque(_) => None,
            Parts::Box(content) | Parts::Forced(content) => (at == 0).then_some(*content),
            Parts::Array(array) => array.get(rt, at),
            Parts::Bits(bits) => array::bit(*bits, at).map(|bit| u8::from(bit).into()),
        }
    }

    pub fn open(&self, rt: &Runtime, out: &mut String) {
        match self {
            Parts::Vector(_) => out.push_str("#("),
            Parts::Numbers(_, tag) => out.extend(["#", tag, "("]),
            Parts::Values(_) => {}
            Parts::Record(of, _) if rt.speaks(Dialect::Chez) => chez::open_record(rt, *of, out),
            Parts::Record(of, _) | Parts::Opaque(of) => {
                put(out, format_args!("#<{}", type_name(rt, *of)));
            }
            Parts::Box(_) => out.push_str("#&"),
            Parts::Forced(_) => out.push_str("#<promise "),
            Parts::Array(array) => array.open(out),
            Parts::Bits(_) => out.push_str("#*"),
        }
    }

    /// Writes the object with dots for all its parts.
    pub fn leave_out(&self, rt: &Runtime, out: &mut String) {
        if matches!(self, Parts::Record(..)) && rt.speaks(Dialect::Chez) {
            return out.push_str("#[...]");
        }
        self.open(rt, out);
        out.push_str(if matches!(self, Parts::Record(..)) { " ..." } else { "..." });
        self.close(rt, out);
    }

    /// Writes what stands before the part with this index.
    #[inline]
    pub fn separate(&self, rt: &Runtime, at: usize, out: &mut String) {
        match self {
            Parts::Record(..) if rt.speaks(Dialect::Chez) => out.push(' '),
            Parts::Record(of, _) => {
                put(out, format_args!(" {}: ", rt.record_shape(*of).fields[at].field));
            }
            Parts::Bits(_) => {}
            _ if at == 0 => {}
            Parts::Array(array) => array.separate(at, out),
            _ => out.push(' '),
        }
    }

    pub fn close(&self, rt: &Runtime, out: &mut String) {
        match self {
            Parts::Vector(_) | Parts::Numbers(..) => out.push(')'),
            Parts::Record(..) if rt.speaks(Dialect::Chez) => out.push(']'),
            Parts::Record(..) | Parts::Opaque(_) | Parts::Forced(_) => out.push('>'),
            Parts::Values(_) | Parts::Box(_) | Parts::Bits(_) => {}
            Parts::Array(array) => array.close(out),
        }
    }
}
