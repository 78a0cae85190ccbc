//! Guile's arrays and bit vectors, as the reader, the printer and `equal?` see them. The procedures
//! on them are written in Scheme, in `(kont internal array-views)` and its neighbours.
//!
//! ```text
//! view        record [ elements | offset | list of axes ]
//! axis        record [ start | end | stride ]
//! bit vector  record [ count | bytevector ]
//! ```
//!
//! Invariant: these are the first record types that a runtime makes, so their headers are constants.
//! They are opaque, so only those libraries fill their fields.

use kont_abi::Word;
use kont_abi::record::ROW_SHIFT;
use smallvec::{SmallVec, smallvec};

use super::numeric_vector::{self, is_numeric_vector};
use super::{FieldNames, Fields, Kind, RecordShape, RecordType, Runtime, Value};

#[derive(Clone, Copy)]
pub enum Layout {
    View,
    Axis,
    Bits,
}

impl Layout {
    const NAMES: [(&str, &[&str]); 3] = [
        ("array", &["elements", "offset", "axes"]),
        ("axis", &["start", "end", "stride"]),
        ("bitvector", &["count", "bytes"]),
    ];

    #[inline(always)]
    fn header(self) -> Word {
        Kind::Record.header(Self::NAMES[self as usize].1.len()) | (self as Word) << ROW_SHIFT
    }

    pub fn record_type(self) -> RecordType {
        RecordType::of_header(self.header())
    }

    /// The fields of `value`, if it is a record of this type.
    #[inline(always)]
    pub fn of(self, value: Value<'_>) -> Option<Fields<'_>> {
        value.as_fields(Kind::Record).filter(|fields| fields.header() == self.header())
    }
}

impl Runtime {
    pub(super) fn create_array_types(&self) {
        for layout in [Layout::View, Layout::Axis, Layout::Bits] {
            let (name, fields) = Layout::NAMES[layout as usize];
            let field = |&name: &&str| FieldNames {
                field: name.into(),
                accessor: None,
                modifier: None,
                is_mutable: false,
            };
            let shape = RecordShape::new(name, fields.iter().map(field).collect());
            let shape = RecordShape { is_sealed: true, is_opaque: true, ..shape };
            assert_eq!(self.new_record_type(shape, None, None).ok(), Some(layout.record_type()));
        }
    }
}

/// What the elements of an array may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ElementType {
    Any,
    Character,
    Bit,
    Number(Kind),
}

impl ElementType {
    pub fn tagged(tag: &str) -> Option<Self> {
        match tag {
            "" => Some(Self::Any),
            "a" => Some(Self::Character),
            "b" => Some(Self::Bit),
            _ => numeric_vector::tagged(tag).map(Self::Number),
        }
    }

    pub fn tag(self) -> &'static str {
        match self {
            Self::Any => "",
            Self::Character => "a",
            Self::Bit => "b",
            Self::Number(kind) => numeric_vector::tag(kind).expect("a numeric vector has a tag"),
        }
    }

    /// A new vector of this type. It fails with what was expected, and the first item that is not so.
    pub fn vector<'h>(
        self,
        rt: &'h Runtime,
        items: &[Value<'h>],
    ) -> Result<Value<'h>, (String, Value<'h>)> {
        match self {
            Self::Any => Ok(rt.vector_from(items).into()),
            Self::Character => {
                let character =
                    |&item: &Value<'h>| item.as_char().ok_or(("a character".into(), item));
                Ok(rt.string(&items.iter().map(character).collect::<Result<String, _>>()?).into())
            }
            Self::Bit => Ok(bit_vector(rt, items.iter().map(|item| item.is_true()))),
            Self::Number(kind) => numeric_vector::of_kind(rt, kind, items),
        }
    }
}

pub fn bit_vector(rt: &Runtime, bits: impl ExactSizeIterator<Item = bool>) -> Value<'_> {
    let count = bits.len();
    let mut bytes = vec![0_u8; count.div_ceil(8)];
    bits.enumerate().for_each(|(at, bit)| bytes[at / 8] |= u8::from(bit) << (at % 8));
    let bytes = rt.raw_from(Kind::U8Vector, &bytes).into();
    rt.record(Layout::Bits.record_type(), &[count.into(), bytes]).into()
}

/// The bit at this index of a bit vector's fields, or `None` past the end.
pub fn bit(bits: Fields, at: usize) -> Option<bool> {
    let byte = bits.get(1).as_raw::<u8>(Kind::U8Vector)?.cells().get(at / 8)?.get();
    (at < bits.get(0).as_fixnum()? as usize).then_some(byte >> (at % 8) & 1 == 1)
}

#[derive(Clone, Copy)]
pub struct Axis {
    pub start: i64,
    pub size: usize,
    stride: i64,
}

/// A view, or a vector of any type, which is an array of rank 1.
pub struct Array<'h> {
    elements: Value<'h>,
    pub element_type: ElementType,
    /// Where the element at the start of each axis lies.
    first: i64,
    pub axes: SmallVec<[Axis; 3]>,
}

impl<'h> Array<'h> {
    pub fn of(value: Value<'h>) -> Option<Self> {
        let Some(view) = Layout::View.of(value) else {
            let (element_type, size) = type_and_length(value)?;
            let axes = smallvec![Axis { start: 0, size, stride: 1 }];
            return Some(Array { elements: value, element_type, first: 0, axes });
        };
        // A number beyond the fixnums only ever counts modulo 2⁶⁴, since each position is a fixnum.
        let wrapped = |n| super::number::Integer::of(n)?.to_i128().map(|n| n as i64);
        let axis = |axis| {
            let [start, end, stride] = Layout::Axis.of(axis)?.to_array().map(wrapped);
            Some(Axis { start: start?, size: (end? - start?) as usize, stride: stride? })
        };
        let [elements, offset, axes] = view.to_array();
        let axes: SmallVec<_> = axes.cars().map(axis).collect::<Option<_>>()?;
        let onward = |at: i64, axis: &Axis| at.wrapping_add(axis.start.wrapping_mul(axis.stride));
        let first = axes.iter().fold(wrapped(offset)?, onward);
        Some(Array { elements, element_type: type_and_length(elements)?.0, first, axes })
    }

    /// An array of all of `elements` in their order, with the start and the size of each axis. It is
    /// `None` if its offset would be no fixnum.
    pub fn around(
        rt: &'h Runtime,
        elements: Value<'h>,
        bounds: &[(i64, usize)],
    ) -> Option<Value<'h>> {
        if let [(0, _)] = bounds {
            return Some(elements);
        }
        let (mut axes, mut offset, mut stride) = (Value::NIL, 0_i64, 1_i64);
        for &(start, size) in bounds.iter().rev() {
            let size = i64::try_from(size).ok()?;
            let [from, to, step] = [start, start.checked_add(size)?, stride].map(Value::fixnum);
            axes =
                rt.cons(rt.record(Layout::Axis.record_type(), &[from?, to?, step?]).into(), axes);
            offset = offset.checked_sub(start.checked_mul(stride)?)?;
            stride = stride.checked_mul(size)?;
        }
        Some(
            rt.record(Layout::View.record_type(), &[elements, Value::fixnum(offset)?, axes]).into(),
        )
    }

    pub fn count(&self) -> usize {
        self.axes.iter().fold(1, |count, axis| count.saturating_mul(axis.size))
    }

    /// Where an element lies in the vector. They are numbered with the last index varying fastest.
    fn position(&self, mut number: usize) -> usize {
        let mut at = self.first;
        for axis in self.axes.iter().rev() {
            at += (number % axis.size) as i64 * axis.stride;
            number /= axis.size;
        }
        at as usize
    }

    /// The element with a number below the count.
    pub fn get(&self, rt: &'h Runtime, number: usize) -> Value<'h> {
        let element = match self.element_type {
            ElementType::Number(_) => {
                numeric_vector::element(rt, self.elements, self.position(number))
            }
            _ => self.unboxed(number).map(|it| it.unwrap_or_else(|double| rt.flonum(double))),
        };
        element.expect("a view lies within its vector")
    }

    /// As [`Array::get`], but `None` if the array holds machine numbers. A flat vector gives its
    /// bare double.
    pub fn unboxed(&self, number: usize) -> Option<Result<Value<'h>, f64>> {
        let at = self.position(number);
        match self.element_type {
            ElementType::Any => Some(self.elements.as_vector()?.peek(at)),
            ElementType::Character => Some(Ok(self.elements.as_string()?.get(at).into())),
            ElementType::Bit => bit(Layout::Bits.of(self.elements)?, at).map(|bit| Ok(bit.into())),
            ElementType::Number(_) => None,
        }
    }

    /// Whether the two have one type and one shape, and, if they hold machine numbers, the same ones.
    pub fn is_like(&self, other: &Array<'h>) -> bool {
        let bounds = |axis: &Axis| (axis.start, axis.size);
        let bytes = |array: &Array<'h>, kind, number| {
            let (all, width) = (array.elements.as_raw::<u8>(kind)?, numeric_vector::width(kind));
            all.cells()[array.position(number) * width..].get(..width)
        };
        self.element_type == other.element_type
            && self.axes.iter().map(bounds).eq(other.axes.iter().map(bounds))
            && match self.element_type {
                ElementType::Number(kind) => (0..self.count())
                    .all(|number| bytes(self, kind, number) == bytes(other, kind, number)),
                _ => true,
            }
    }

    /// A vector of just its elements, in their order. That is a new one only if it has to be.
    pub fn flattened(&self, rt: &'h Runtime) -> Value<'h> {
        let span = |span: usize, axis: &Axis| {
            (axis.size < 2 || axis.stride == span as i64).then(|| span.saturating_mul(axis.size))
        };
        let whole = type_and_length(self.elements).map(|(_, length)| length);
        if self.first == 0 && self.axes.iter().rev().try_fold(1, span) == whole {
            return self.elements;
        }
        rt.check_scratch(self.count().saturating_mul(size_of::<Value>()))
            .unwrap_or_else(|stop| stop.unwind());
        let items: Vec<_> = (0..self.count()).map(|number| self.get(rt, number)).collect();
        self.element_type.vector(rt, &items).expect("they have that type")
    }
}

fn type_and_length(vector: Value) -> Option<(ElementType, usize)> {
    if let Some(string) = vector.as_string() {
        return Some((ElementType::Character, string.len()));
    }
    match vector.kind()? {
        Kind::Vector => Some((ElementType::Any, vector.as_vector()?.len())),
        kind if is_numeric_vector(kind) => {
            let bytes = vector.as_raw::<u8>(kind)?.len();
            Some((ElementType::Number(kind), bytes / numeric_vector::width(kind)))
        }
        _ => Some((ElementType::Bit, Layout::Bits.of(vector)?.get(0).as_fixnum()? as usize)),
    }
}
