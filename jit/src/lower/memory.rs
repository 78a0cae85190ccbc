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

/// The top of the nursery as it once was, and the bytes that have been taken since. Each new object
/// is addressed from that one base, so that no sum waits for another.
#[derive(Clone, Copy)]
pub struct Heap {
    base: clif::Value,
    taken: i32,
    /// Their sum, once the context has it.
    published: Option<clif::Value>,
}

impl Heap {
    pub fn at(base: clif::Value) -> Heap {
        Heap { base, taken: 0, published: Some(base) }
    }
}

impl Lowerer<'_> {
    pub(super) fn publish_heap_top(&mut self) {
        if let Some(heap @ Heap { published: None, .. }) = self.heap {
            let top = self.builder.ins().iadd_imm_s(heap.base, i64::from(heap.taken));
            self.store_context(HEAP_TOP, top);
            self.heap = Some(Heap { published: Some(top), ..heap });
        }
    }

    fn heap_at_hand(&mut self) -> Heap {
        let heap = self.heap.unwrap_or_else(|| Heap::at(self.load_context(HEAP_TOP)));
        *self.heap.insert(heap)
    }

    /// What the context has.
    pub(super) fn heap_top(&mut self) -> clif::Value {
        self.heap_at_hand().published.expect("the context is up to date")
    }

    /// An object made of these words.
    pub(super) fn bump(&mut self, words: &[clif::Value], tag: word::Word) -> clif::Value {
        let Heap { base, taken, .. } = self.heap_at_hand();
        for (at, &word) in (0..).zip(words) {
            self.builder.ins().store(flags(), word, base, taken + at * WORD);
        }
        self.heap = Some(Heap { base, taken: taken + words.len() as i32 * WORD, published: None });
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

    pub(super) fn short_name(&mut self, symbol: Value, index: u8) -> clif::Value {
        let (symbol, table) =
            (self.get(symbol), self.load_context(offset_of!(Context, short_names)));
        let number = self.builder.ins().ushr_imm_u(symbol, i64::from(word::PAYLOAD_SHIFT));
        let offset = self.builder.ins().ishl_imm_u(number, i64::from((2 * WORD).ilog2()));
        let entry = self.builder.ins().iadd(table, offset);
        self.builder.ins().load(types::I64, flags(), entry, i32::from(index) * WORD)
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
        let (object, first) = (self.get(args[0]), WORD - kind.tag() as i32);
        let shift = TAG_BITS - element_layout(kind).0;
        if let Some(Ok(index)) = self.function.bits(args[1]).map(u16::try_from) {
            return (object, first + i32::from(index >> shift));
        }
        let mut bytes = self.get(args[1]);
        if shift > 0 {
            bytes = self.builder.ins().ushr_imm_u(bytes, i64::from(shift));
        }
        (self.builder.ins().iadd(object, bytes), first)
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

    /// Remembers the slot if it is old and the value is young. It mirrors `Heap::store`. The
    /// first test mostly settles it, so all the rest lies out of line.
    pub(super) fn barrier(
        &mut self,
        (base, offset): (clif::Value, i32),
        value: clif::Value,
        slot_first: bool,
    ) {
        self.publish_heap_top();
        let (context, done) = (self.context(), self.new_block());
        let at_hand: Vec<clif::BlockArg> =
            self.heap.map(|_| self.heap_top().into()).into_iter().collect();
        let mut tests =
            [(value, IntCC::UnsignedLessThan), (base, IntCC::UnsignedGreaterThanOrEqual)];
        if slot_first {
            tests.reverse();
        }
        for (address, condition) in tests {
            let distance = self.builder.ins().isub(address, context);
            let span = self.load_context(offset_of!(Context, young_span));
            let (goes_on, next) =
                (self.builder.ins().icmp(condition, distance, span), self.new_block());
            self.builder.ins().brif(goes_on, next, &[], done, &at_hand);
            self.start_block(next, true);
        }
        let slot = self.builder.ins().iadd_imm_s(base, i64::from(offset));
        let note = self.load_context(offset_of!(Context, remembered_top));
        self.builder.ins().store(flags(), slot, note, 0);
        let next_note = self.builder.ins().iadd_imm_s(note, i64::from(WORD));
        self.store_context(offset_of!(Context, remembered_top), next_note);
        let top = self.load_context(HEAP_TOP);
        let top = self.builder.ins().iadd_imm_s(top, i64::from(WORD));
        self.store_context(HEAP_TOP, top);
        self.jump(done, self.heap.and(Some(top)).as_slice());
        self.start_block(done, false);
        self.heap = self.heap.map(|_| Heap::at(self.builder.append_block_param(done, types::I64)));
    }
}
