//! What comes before a strip of turns: their count, and the tests that they need not repeat.
//!
//! Invariant: nothing here has an effect that a program could see, so any test may hand the loop
//! over to its original.

use kont_abi::Effect;
use kont_abi::object::{Kind, WORD_BYTES};
use kont_abi::word::{self, TAG_BITS};
use rustc_hash::FxHashMap;

use super::analysis::{Check, Counted, Role};
use super::cursor::{Cursor, UNLIKELY};
use crate::Pass;
use crate::ir::{BlockId, Function, Inst, IntOp, Op, Test, Type, Value, element_layout};

/// With fewer turns to come, the tests before them would cost more than they save.
const MIN_TURNS: i64 = 8;
/// So many turns at most pass between two polls.
pub const MAX_TURNS: i64 = 1024;
/// A constant part of an index beyond this is not left to the addressing of a load or a store.
const MAX_DISPLACEMENT: u64 = 1 << 20;

/// Where the elements lie that a load or a store reaches: `base + displacement + turn × stride`.
#[derive(Clone, Copy)]
pub struct Stream {
    pub kind: Kind,
    pub base: Value,
    pub displacement: i64,
    pub stride: Value,
}

pub struct Strip<'a> {
    pub cursor: Cursor<'a>,
    pub counted: &'a Counted,
    /// Where a strip starts, and where the original goes on. Each has the parameters of the loop.
    start: BlockId,
    pub original: BlockId,
    /// Goes to the original before the strip's first turn.
    declined: BlockId,
    /// How many turns the strip takes, as a bare integer.
    pub turns: Value,
    /// What the parameters, and the invariant and linear values, are in the first turn.
    firsts: FxHashMap<Value, Value>,
}

impl Stream {
    /// The load, or the store of `contents`, at the sum of an offset and a constant. `None` if the
    /// constant is too large.
    pub fn access(
        self,
        (offset, more): (Value, i64),
        contents: Option<Value>,
        ty: Type,
    ) -> Option<Inst> {
        let (kind, displacement) =
            (self.kind, self.displacement.checked_add(more)?.try_into().ok()?);
        Some(match contents {
            None => Inst::new(Op::LoadAt { kind, displacement }, &[self.base, offset], ty),
            Some(it) => {
                Inst::new(Op::StoreAt { kind, displacement }, &[self.base, offset, it], Type::NONE)
            }
        })
    }
}

impl<'a> Strip<'a> {
    /// Leaves the cursor where all the tests have passed, for a count that is a `multiple`.
    pub fn begin(function: &'a mut Function, counted: &'a Counted, multiple: usize) -> Strip<'a> {
        let (parameters, frequency) =
            (function[counted.head].parameters.clone(), function[counted.entry].frequency);
        let (turns, origin) = (function.integer(MAX_TURNS), counted.early[0].0);
        let mut cursor =
            Cursor { function, block: counted.entry, computed: Default::default(), origin };
        let types = cursor.types_of(&parameters);
        let [(start, initial), (original, resumed)] =
            [2.0, 1.0].map(|times| cursor.new_block(times * frequency, &types));
        let declined = cursor.function.add_block(UNLIKELY * frequency);
        cursor.function[counted.entry].targets[0] = start;
        cursor.aside(original, |this| this.jump(counted.head, &resumed));
        cursor.aside(declined, |this| this.jump(original, &initial));
        cursor.block = start;
        let firsts = parameters.into_iter().zip(initial).collect();
        let mut strip = Strip { cursor, counted, start, original, declined, turns, firsts };
        strip.first_turn();
        strip.turns = strip.cursor.int_by(IntOp::And, strip.turns, -(multiple as i64));
        strip.last_turn();
        for &objects in &counted.apart {
            strip.require(Test::Same, &objects.map(|object| strip.first(object)), false);
        }
        counted.flat.iter().for_each(|&vector| strip.flatten(strip.first(vector)));
        strip
    }

    pub fn first(&self, value: Value) -> Value {
        self.firsts.get(&value).copied().unwrap_or(value)
    }

    /// The loop's parameters as the strip starts.
    pub fn initial(&self) -> Vec<Value> {
        self.cursor.function[self.start].parameters.clone()
    }

    /// Ends the strip.
    pub fn finish(&mut self, parameters: &[Value]) {
        let poll = Inst::new(Op::Poll { heap: true }, &[], Type::NONE);
        self.cursor.append(Inst { state: Some(self.counted.poll), ..poll });
        self.cursor.jump(self.start, parameters);
    }

    fn require(&mut self, test: Test, args: &[Value], wanted: bool) {
        self.cursor.require(test, args, wanted, self.declined);
    }

    /// The exact result.
    fn exact(&mut self, op: IntOp, args: &[Value], ty: Type) -> Value {
        if matches!(op, IntOp::Add | IntOp::Subtract | IntOp::Multiply) {
            self.require(Test::Overflows(op), args, false);
        }
        self.cursor.emit(Op::Int(op), args, ty)
    }

    fn first_turn(&mut self) {
        for &(value, check) in &self.counted.early {
            let inst = self.cursor.function[value].clone();
            let args: Vec<Value> = inst.args.iter().map(|&arg| self.first(arg)).collect();
            self.cursor.origin = value;
            let result = match (check, inst.op) {
                (Some(check), _) => {
                    self.first_check(&inst, &args, check, self.counted.role(value));
                    continue;
                }
                (_, Op::Checked(op)) => self.exact(op, &args, inst.ty),
                (_, Op::Int(op)) if self.counted.role(value) != Role::Invariant => {
                    self.exact(op, &args, inst.ty)
                }
                (_, Op::Unbox { .. }) if inst.state.is_some() => {
                    self.require(Test::Is(Type::TAGGED_FLONUM), &args, true);
                    self.cursor.emit(Op::Unbox { boxed: false }, &args, inst.ty)
                }
                (_, op) => self.cursor.emit(op, &args, inst.ty),
            };
            self.firsts.insert(value, result);
        }
    }

    fn first_check(&mut self, inst: &Inst, args: &[Value], check: Check, role: Role) {
        if let Some([lesser, greater]) = self.counted.approach(inst, check) {
            self.limit_turns(lesser, greater);
        }
        // The count has already seen to it that the two differ in each turn.
        if role == Role::Invariant || check.test != Test::Same {
            self.require(check.test, args, check.wanted);
        }
        // The words below a bound are one range of signed numbers only if the bound is not negative.
        if role != Role::Invariant
            && check.test == Test::Below
            && !matches!(self.cursor.function[args[1]].op, Op::Length(_))
        {
            let zero = self.cursor.function.integer(0);
            self.require(Test::Less, &[args[1], zero], false);
        }
    }

    /// Takes only turns in which `lesser` has not yet reached `greater`. The gap between them is
    /// unsigned, so that is true even of a value that would have to wrap round.
    fn limit_turns(&mut self, lesser: Value, greater: Value) {
        let gap = self.cursor.int(IntOp::Subtract, self.first(greater), self.first(lesser));
        let slopes = [lesser, greater].map(|value| self.slope(value));
        let speed = self.cursor.int(IntOp::Subtract, slopes[0], slopes[1]);
        let part = self.cursor.int_by(IntOp::ShiftRightUnsigned, gap, MIN_TURNS.ilog2().into());
        let (too_few, initial) =
            (self.cursor.fork(Test::Below, &[part, speed], false, 0.5), self.initial());
        self.cursor.aside(too_few, |this| this.jump(self.original, &initial));
        let turns = match self.cursor.function.bits(speed).filter(|speed| speed.count_ones() == 1) {
            Some(speed) => {
                self.cursor.int_by(IntOp::ShiftRightUnsigned, gap, speed.trailing_zeros().into())
            }
            None => {
                let zero = self.cursor.function.integer(0);
                self.require(Test::Less, &[zero, speed], true);
                self.require(Test::Less, &[gap, zero], false);
                self.cursor.int(IntOp::Divide, gap, speed)
            }
        };
        let args = [turns, self.turns, turns, self.turns];
        self.turns = self.cursor.emit(Op::Select(Test::Below), &args, Type::INTEGER);
    }

    fn last_turn(&mut self) {
        let mut lasts = FxHashMap::default();
        for parameter in self.cursor.function[self.counted.head].parameters.clone() {
            let Some(&(op, by)) = self.counted.steps.get(&parameter) else { continue };
            let is_small = |by: i64| by.checked_mul(MAX_TURNS).is_some();
            let distance = match self.cursor.function.bits(by).is_some_and(is_small) {
                true => self.cursor.int(IntOp::Multiply, self.turns, by),
                false => self.exact(IntOp::Multiply, &[self.turns, by], Type::INTEGER),
            };
            let end = self.exact(op, &[self.first(parameter), distance], Type::FIXNUM);
            let back = if op == IntOp::Add { IntOp::Subtract } else { IntOp::Add };
            lasts.insert(parameter, self.cursor.emit(Op::Int(back), &[end, by], Type::FIXNUM));
        }
        for &(value, check) in &self.counted.early {
            let inst = self.cursor.function[value].clone();
            let last = |arg: &Value| lasts.get(arg).copied().unwrap_or_else(|| self.first(*arg));
            let args: Vec<Value> = inst.args.iter().map(last).collect();
            self.cursor.origin = value;
            match (check, inst.op) {
                _ if self.counted.role(value) == Role::Invariant => {}
                (Some(Check { test: Test::Same, .. }), _) => {}
                (Some(check), _) => self.require(check.test, &args, check.wanted),
                (_, Op::Int(op) | Op::Checked(op)) => {
                    _ = lasts.insert(value, self.exact(op, &args, inst.ty))
                }
                _ => unreachable!("only arithmetic is linear"),
            }
        }
    }

    /// What each turn adds to an invariant or a linear value.
    pub fn slope(&mut self, value: Value) -> Value {
        if let Some(slope) = self.counted.slope(value) {
            return self.cursor.function.integer(slope);
        }
        let zero = self.cursor.function.integer(0);
        if let Some(&(op, by)) = self.counted.steps.get(&value) {
            return self.cursor.int(op, zero, by);
        }
        let Inst { op: Op::Int(op) | Op::Checked(op), args, .. } =
            self.cursor.function[value].clone()
        else {
            unreachable!("only arithmetic is linear")
        };
        let is_sum = matches!(op, IntOp::Add | IntOp::Subtract);
        let [a, b] = [args[0], args[1]].map(|arg| match self.counted.role(arg) {
            Role::Invariant if !is_sum => self.first(arg),
            _ => self.slope(arg),
        });
        self.cursor.int(op, a, b)
    }

    /// Goes on if the vector is flat. If it only becomes so, the strip starts again, since what has
    /// been found plain so far may be the same vector.
    fn flatten(&mut self, vector: Value) {
        if self.counted.is_entangled {
            self.require(Test::Is(Type::VECTOR), &[vector], true);
        }
        let (plain, initial) =
            (self.cursor.fork(Test::Flat, &[vector], true, UNLIKELY), self.initial());
        let (function, state) = (&mut *self.cursor.function, Some(self.counted.poll));
        function.applied.insert(Pass::Flat);
        let primitive = function.flatten.expect("flat vectors are expected");
        let op = Op::Primitive { primitive, name: "flatten", effect: Effect::Writes };
        let (no, mut args) = (function.immediate(word::FALSE), vec![vector]);
        if function.options.is_sampled {
            let place = function[self.counted.poll].place;
            args.extend([place.clause.0, place.pc].map(|number| function.fixnum(number as i64)));
        }
        self.cursor.aside(plain, |this| {
            let is_flat = this.append(Inst { state, ..Inst::new(op, &args, Type::ANY) });
            this.require(Test::Same, &[is_flat, no], false, self.declined);
            this.jump(self.start, &initial);
        });
    }

    /// The stream of an instruction that reads or writes an element by its index, if the object is
    /// invariant, the index does not vary freely, and a plain load or store will do.
    pub fn stream(&mut self, inst: &Inst) -> Option<Stream> {
        let kind = self.counted.stream_kind(inst)?;
        let shift = i64::from(TAG_BITS - element_layout(kind).0);
        let (object, index) = (self.first(inst.args[0]), self.first(inst.args[1]));
        let (index, constant) = match self.cursor.split(index) {
            parts if parts.1.unsigned_abs() < MAX_DISPLACEMENT && parts.1 % (1 << shift) == 0 => {
                parts
            }
            _ => (index, 0),
        };
        let slope = self.slope(inst.args[1]);
        let [bytes, stride] = [index, slope].map(|word| match shift {
            0 => word,
            _ => self.cursor.int_by(IntOp::ShiftRight, word, shift),
        });
        let base = self.cursor.emit(Op::Int(IntOp::Add), &[object, bytes], Type::ADDRESS);
        let displacement = (constant >> shift) + WORD_BYTES as i64 - kind.tag() as i64;
        Some(Stream { kind, base, displacement, stride })
    }

    /// Goes round unless `counter` has come to its `end`.
    pub fn repeat(&mut self, head: BlockId, carried: &[Value], [counter, end]: [Value; 2]) {
        let after = self.cursor.fork(Test::Same, &[counter, end], false, 0.05);
        self.cursor.jump(head, carried);
        self.cursor.block = after;
    }
}

impl Counted {
    /// The kind of object, if the instruction has a [`Stream`].
    pub fn stream_kind(&self, inst: &Inst) -> Option<Kind> {
        let kind = match inst.op {
            Op::LoadElement(kind) | Op::StoreElement { kind, barrier: false } => kind,
            Op::LoadFlonum { .. } | Op::StoreFlonum { .. } if self.flat.contains(&inst.args[0]) => {
                Kind::Vector
            }
            _ => return None,
        };
        let roles = [0, 1].map(|at| self.role(inst.args[at]));
        matches!(roles, [Role::Invariant, Role::Linear(_)]).then_some(kind)
    }
}
