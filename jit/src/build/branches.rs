//! The instructions that branch. Each jumps if its test gives `when`.

use kont_abi::bytecode::Slot;
use kont_abi::instruction::{Instr, Offset, Reg};
use kont_abi::op::Op as Primitive;
use kont_abi::word::{self, Word};

use super::{Builder, plan};
use crate::ir::{Op, Test, Type, Value};
use crate::{PrimitiveRef, Speculation};

/// How many instructions behind a test for the empty list are searched for a `car` or a `cdr`.
const LOOKAHEAD: usize = 10;
/// Where fewer runs than this share meet a pair, the test for the empty list stays as it is.
const MIN_PAIR_SHARE: f32 = 0.4;

impl Builder<'_, '_> {
    pub(super) fn branch_on_word(
        &mut self,
        slot: &Slot,
        reg: Reg,
        bits: Word,
        when: bool,
        to: Offset,
    ) {
        let (value, word) = (self.get(reg), self.function.immediate(bits));
        if bits == word::NIL && self.expects_list(slot, reg, when, to) {
            // One test then serves both the `null?` and the `car`.
            self.checkpoint();
            let test = Test::Is(Type::PAIR);
            return self.branch(slot, test, &[value], !when, to, |this, is_pair| {
                if !is_pair {
                    this.guard(Test::Same, &[value, word], true);
                }
            });
        }
        // The value of `(or (null? x) …)` is a constant on each way, and so need not be made.
        let is_truth = matches!(self.function[value].op, Op::Select(_))
            && self.function[value].ty.is(Type::BOOLEAN)
            && bits == word::FALSE;
        self.branch(slot, Test::Same, &[value, word], when, to, |this, is_false| {
            if is_truth {
                let truth = this.boolean(!is_false);
                this.set(reg, truth);
            }
        });
    }

    pub(super) fn branch_on_pair(&mut self, slot: &Slot, reg: Reg, when: bool, to: Offset) {
        let args = [self.get(reg)];
        self.branch(slot, Test::Is(Type::PAIR), &args, when, to, |_, _| {});
    }

    pub(super) fn branch_on_primitive(
        &mut self,
        slot: &Slot,
        mut args: Vec<Value>,
        when: bool,
        to: Offset,
    ) {
        let primitive = PrimitiveRef(slot.link.get());
        // `zero?` is written as a comparison with a literal.
        args.truncate(*self.world.primitive(primitive).counts.end());
        for (path, value) in self.primitive(primitive, &args, Some(&slot.profile)) {
            self.path = Some(path);
            let args = [value, self.boolean(false)];
            self.branch(slot, Test::Same, &args, !when, to, |_, _| {});
        }
    }

    /// A way that has never been taken is an exit. `enter` begins each other way, and is told what
    /// the test has given there.
    fn branch(
        &mut self,
        slot: &Slot,
        test: Test,
        args: &[Value],
        when: bool,
        to: Offset,
        enter: impl Fn(&mut Self, bool),
    ) {
        let (pc, share) = (self.frame().pc, plan::jump_share(slot));
        let go = |this: &mut Self, jumps: bool| {
            enter(this, when == jumps);
            this.go_to(if jumps { to.from(pc) } else { pc + 1 });
        };
        let speculates = self.frame().speculation == Speculation::Full
            && self.function.decide(test, args).is_none();
        if let (true, Some(share @ (0.0 | 1.0))) = (speculates, share) {
            self.guard_branch(test, args, when == (share == 1.0));
            return go(self, share == 1.0);
        }
        let jumping = self.fork(test, args, when, share.unwrap_or(0.5).clamp(0.001, 0.999));
        go(self, false);
        self.path = jumping;
        go(self, true);
    }

    /// Whether this test for the empty list has met only lists, mostly pairs, and a `car` or a `cdr` of
    /// its operand is near.
    fn expects_list(&mut self, slot: &Slot, list: Reg, when: bool, to: Offset) -> bool {
        let frame = self.frame();
        let pair_share = plan::jump_share(slot).map(|share| if when { 1.0 - share } else { share });
        let onwards = &frame.code.slots[if when { frame.pc + 1 } else { to.from(frame.pc) }..];
        frame.speculation == Speculation::Full
            && slot.profile.has_mismatched_only_pairs()
            && pair_share.is_some_and(|share| share >= MIN_PAIR_SHARE)
            && onwards.iter().take(LOOKAHEAD).any(|slot| taken_apart(slot.instr) == Some(list))
    }
}

fn taken_apart(instr: Instr) -> Option<Reg> {
    match instr {
        Instr::Car { pair: a, .. }
        | Instr::Cdr { pair: a, .. }
        | Instr::Unary { op: Primitive::Path(_), a, .. } => Some(a),
        _ => None,
    }
}
