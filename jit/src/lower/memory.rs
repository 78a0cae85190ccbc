//! Allocation, loads, stores and the write barrier.
//!
//! Invariant: the context's `heap_top` is up to date wherever anything else may look at it.
//! Between those points, neighbouring allocations share one store of it. It is loaded again only
//! after something else may have moved it, since each load waits for the store before.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData, types};
use kont_abi::context::{CellId, Context};
use kont_abi::object::{Kind, LENGTH_AS_FIXNUM_SHIFT, WORD_BYTES};
use kont_abi::word::{self, TAG_BITS};

use super::Lowerer;
use super::homes::{HEAP_TOP, flags};
use crate::ir::{Field, Packing, Shape, Type, Value, element_layout};

const WORD: i32 = WORD_BYTES as i32;

pub fn element_type(kind: Kind) -> clif::Type {
    match kind {
        Kind::F32Vector => types::F32,
        Kind::F64Vector => types::F64,
        _ => clif::Type::int(8 << element_layout(kind).0).expect("an integer type"),
    }
}

pub fn unaligned() -> MemFlagsData {
    MemFlagsData::new().with_notrap()
}

/// The top of the nursery as the context has it, and the bytes that have been taken since.
#[derive(Clone, Copy)]
pub struct Heap {
    pub base: clif::Value,
    taken: i32,
}

impl Heap {
    pub fn at(base: clif::Value) -> Heap {
        Heap { base, taken: 0 }
    }
}

impl Lowerer<'_> {
    pub(super) fn publish_heap_top(&mut self) {
        if let Some(Heap { base, taken: taken @ 1.. }) = self.heap {
            let top = self.builder.ins().iadd_imm_s(base, i64::from(taken));
            self.store_context(HEAP_TOP, top);
            self.heap = Some(Heap::at(top));
        }
    }

    /// What the context has.
    pub(super) fn heap_top(&mut self) -> clif::Value {
        let heap = self.heap.unwrap_or_else(|| Heap::at(self.load_context(HEAP_TOP)));
        self.heap.insert(heap).base
    }

    /// An object made of these words.
    pub(super) fn bump(&mut self, words: &[clif::Value], tag: word::Word) -> clif::Value {
        let (base, taken) = (self.heap_top(), self.heap.map_or(0, |heap| heap.taken));
        for (at, &word) in (0..).zip(words) {
            self.builder.ins().store(flags(), word, base, taken + at * WORD);
        }
        self.heap = Some(Heap { base, taken: taken + words.len() as i32 * WORD });
        self.builder.ins().iadd_imm_s(base, i64::from(taken) + tag as i64)
    }

    pub(super) fn allocate(&mut self, shape: Shape, fields: &[Value]) -> clif::Value {
        let mut words: Vec<clif::Value> =
            shape.head(fields.len()).map(|head| self.word(head)).into_iter().collect();
        words.extend(self.get_all(fields));
        words.rotate_right(usize::from(shape == Shape::Instance));
        self.bump(&words, shape.tag())
    }

    pub(super) fn box_double(&mut self, double: Value) -> clif::Value {
        let double = self.get(double);
        let word = self.self_tagged(double);
        let (needs_box, [cold, join]) =
            (self.has_type(word, Type::TAGGED_FLONUM, false), [(); 2].map(|()| self.new_block()));
        self.builder.ins().brif(needs_box, cold, &[], join, &[word.into()]);
        self.aside(cold, |this| {
            let header = this.word(Kind::Flonum.header(WORD_BYTES));
            let boxed = this.bump(&[header, double], word::OBJECT);
            this.publish_heap_top();
            this.jump(join, &[boxed]);
        });
        self.start_block(join, false);
        self.builder.append_block_param(join, types::I64)
    }

    pub(super) fn load_field(&mut self, field: Field, object: Value) -> clif::Value {
        let object = self.get(object);
        match field {
            Field::Byte => self.builder.ins().uload8(types::I64, flags(), object, 0),
            _ => self.builder.ins().load(types::I64, flags(), object, field.offset()),
        }
    }

    pub(super) fn store_field(
        &mut self,
        field: Field,
        barrier: bool,
        args: &[Value],
    ) -> Option<clif::Value> {
        let (object, value) = (self.get(args[0]), self.get(args[1]));
        match field {
            Field::Byte => self.builder.ins().istore8(flags(), value, object, 0),
            _ => self.builder.ins().store(flags(), value, object, field.offset()),
        };
        if barrier {
            // Pairs and records are mostly written while they are young, and vectors when old.
            let is_mostly_young = matches!(field, Field::Pair(_) | Field::Object(Kind::Record, _));
            self.barrier((object, field.offset()), value, is_mostly_young);
        }
        None
    }

    pub(super) fn store_cell(&mut self, cell: CellId, value: Value) -> Option<clif::Value> {
        let value = self.get(value);
        self.store_context(cell.offset(), value);
        None
    }

    pub(super) fn length(&mut self, kind: Kind, object: Value) -> clif::Value {
        let object = self.get(object);
        let header = self.first_word(object, kind.tag());
        let bytes_shift = if kind == Kind::Vector { 0 } else { element_layout(kind).0 };
        self.builder.ins().ushr_imm_u(header, i64::from(LENGTH_AS_FIXNUM_SHIFT + bytes_shift))
    }

    /// An element's address, as a register and an offset.
    pub(super) fn element(&mut self, kind: Kind, args: &[Value]) -> (clif::Value, i32) {
        let (object, index) = (self.get(args[0]), self.get(args[1]));
        let bytes = match TAG_BITS - element_layout(kind).0 {
            0 => index,
            shift => self.builder.ins().ushr_imm_u(index, i64::from(shift)),
        };
        (self.builder.ins().iadd(object, bytes), WORD - kind.tag() as i32)
    }

    /// An element as a word or a double.
    pub(super) fn widen(&mut self, kind: Kind, element: clif::Value) -> clif::Value {
        match element_type(kind) {
            types::I64 | types::F64 => element,
            types::F32 => self.builder.ins().fpromote(types::F64, element),
            _ if element_layout(kind).1 => self.builder.ins().sextend(types::I64, element),
            _ => self.builder.ins().uextend(types::I64, element),
        }
    }

    pub(super) fn narrow(&mut self, kind: Kind, value: Value) -> clif::Value {
        let value = self.get(value);
        match element_type(kind) {
            types::I64 | types::F64 => value,
            types::F32 => self.builder.ins().fdemote(types::F32, value),
            ty => self.builder.ins().ireduce(ty, value),
        }
    }

    pub(super) fn store_element(
        &mut self,
        kind: Kind,
        barrier: bool,
        args: &[Value],
    ) -> Option<clif::Value> {
        let slot = self.element(kind, args);
        let element = self.store_at(kind, slot, args[2]);
        if barrier {
            self.barrier(slot, element, false);
        }
        None
    }

    /// Swaps the bytes of a number, if the packing says so.
    fn arrange(&mut self, packing: Packing, number: clif::Value) -> clif::Value {
        let (ty, plain) = (element_type(packing.kind), MemFlagsData::new());
        match packing.is_swapped {
            false => number,
            true if ty.is_int() => self.builder.ins().bswap(number),
            true => {
                let bits = self.builder.ins().bitcast(ty.as_int(), plain, number);
                let swapped = self.builder.ins().bswap(bits);
                self.builder.ins().bitcast(ty, plain, swapped)
            }
        }
    }

    pub(super) fn load_packed(&mut self, packing: Packing, args: &[Value]) -> clif::Value {
        let (address, offset) = self.element(Kind::U8Vector, args);
        let stored =
            self.builder.ins().load(element_type(packing.kind), unaligned(), address, offset);
        let number = self.arrange(packing, stored);
        self.widen(packing.kind, number)
    }

    pub(super) fn store_packed(&mut self, packing: Packing, args: &[Value]) -> Option<clif::Value> {
        let (address, offset) = self.element(Kind::U8Vector, args);
        let number = self.narrow(packing.kind, args[2]);
        let stored = self.arrange(packing, number);
        self.builder.ins().store(unaligned(), stored, address, offset);
        None
    }

    /// Remembers the slot if it is old and the value is young. It mirrors `Heap::store`.
    pub(super) fn barrier(
        &mut self,
        (base, offset): (clif::Value, i32),
        value: clif::Value,
        slot_first: bool,
    ) {
        let (context, done) = (self.context(), self.new_block());
        let mut tests =
            [(value, IntCC::UnsignedLessThan), (base, IntCC::UnsignedGreaterThanOrEqual)];
        if slot_first {
            tests.reverse();
        }
        for (is_last, (address, condition)) in [false, true].into_iter().zip(tests) {
            let distance = self.builder.ins().isub(address, context);
            let span = self.load_context(offset_of!(Context, young_span));
            let (goes_on, next) =
                (self.builder.ins().icmp(condition, distance, span), self.new_block());
            self.builder.ins().brif(goes_on, next, &[], done, &[]);
            self.start_block(next, is_last);
        }
        let slot = self.builder.ins().iadd_imm_s(base, i64::from(offset));
        let note = self.load_context(offset_of!(Context, remembered_top));
        self.builder.ins().store(flags(), slot, note, 0);
        let heap_top = self.load_context(HEAP_TOP);
        for (top, field) in [(note, offset_of!(Context, remembered_top)), (heap_top, HEAP_TOP)] {
            let next = self.builder.ins().iadd_imm_s(top, i64::from(WORD));
            self.store_context(field, next);
        }
        self.jump(done, &[]);
        self.start_block(done, false);
    }
}
