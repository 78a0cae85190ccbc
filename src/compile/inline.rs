//! Chooses the instruction for a call of a primitive.

use kont_abi::instruction::{Instr, Reg};
use kont_abi::object::Kind;
use kont_abi::op::{Arithmetic, Domain, Op, Predicate};
use kont_abi::word::{self, Word};

use super::LinkTarget;
use super::assemble::Label;
use super::generate::{Constant, Destination, Generator};
use crate::runtime::Register;
use crate::runtime::primitive::{Primitive, Property};
use crate::syntax::core::NodeId;

const CAR: Op = Op::path(b"a");
const CDR: Op = Op::path(b"d");

impl Generator<'_> {
    /// The primitive accepts this many operands.
    pub fn primitive(
        &mut self,
        primitive: &'static Primitive,
        operands: &[NodeId],
        destination: Destination,
    ) {
        let (op, link) = (primitive.op(operands.len()), LinkTarget::Primitive(primitive));
        if let (Some(op), Destination::Test { yes, no }) = (op, destination)
            && self.branch(op, link, operands, yes, no).is_some()
        {
            return;
        }
        if self.with_literal(primitive, op, operands, destination).is_some() {
            return;
        }
        let on_two = primitive.op(2);
        if let (Some(op @ Op::Compare(..)), 3..=Op::MAX_FIELDS) = (on_two, operands.len()) {
            return self.compare_each(op, link, operands, destination);
        }
        let folding = on_two.filter(|op| op.folds_left());
        match (op, folding, operands) {
            (Some(Op::List | Op::ListOnto | Op::Vector | Op::Values | Op::MakeRecord), ..)
            | (None, None, _) => {
                self.out_of_line(link, operands, destination);
            }
            (Some(op), _, &[a]) => {
                let a = self.operand(a);
                self.produce_linked(destination, link, |dst| match op {
                    CAR => Instr::Car { dst, pair: a },
                    CDR => Instr::Cdr { dst, pair: a },
                    _ => Instr::Unary { op, dst, a },
                });
            }
            (Some(op), _, &[a, b]) => {
                let (a, b) = (self.operand(a), self.operand(b));
                self.produce_linked(destination, link, |dst| binary(op, dst, a, b));
            }
            (Some(Op::Set(Kind::Vector)), _, &[vector, index, src]) => {
                let [vector, index, src] = [vector, index, src].map(|node| self.operand(node));
                self.emit_linked(Instr::VectorSet { vector, index, src }, link);
                self.deliver_constant(Constant::UNSPECIFIED, destination);
            }
            (Some(op), _, &[a, b, c]) => {
                let [a, b, c] = [a, b, c].map(|node| self.operand(node));
                self.produce_linked(destination, link, |dst| Instr::Ternary { op, dst, a, b, c });
            }
            (None, Some(op), [_, _, _, ..]) => {
                // Every operand is evaluated before the first step can fail.
                let regs: Vec<Reg> = operands.iter().map(|&node| self.operand(node)).collect();
                let (mut sum, partial) = (regs[0], self.take_register());
                for &next in &regs[1..regs.len() - 1] {
                    self.emit_linked(binary(op, partial, sum, next), link);
                    sum = partial;
                }
                self.produce_linked(destination, link, |dst| {
                    binary(op, dst, sum, regs[regs.len() - 1])
                });
            }
            _ => self.out_of_line(link, operands, destination),
        }
    }

    /// Compares each operand with the next. Like the primitive, it checks them all before it answers.
    fn compare_each(
        &mut self,
        op: Op,
        link: LinkTarget,
        operands: &[NodeId],
        destination: Destination,
    ) {
        let regs: Vec<Reg> = operands.iter().map(|&node| self.operand(node)).collect();
        let results = self.take_window(regs.len() - 1);
        for (dst, pair) in results.iter().zip(regs.windows(2)) {
            self.emit_linked(binary(op, dst, pair[0], pair[1]), link);
        }
        let to = self.frame.assembler.label();
        results.iter().for_each(|test| self.emit(Instr::If { when: false, test, to }));
        self.joining(destination, |this, destination| {
            this.deliver_constant(Constant::Bits(word::TRUE as i32), destination);
            this.frame.assembler.place(to);
            this.deliver_constant(Constant::Bits(word::FALSE as i32), destination);
        });
    }

    fn out_of_line(&mut self, link: LinkTarget, operands: &[NodeId], destination: Destination) {
        let mut args = self.take_window(0);
        match operands {
            &[only] => (args.first, args.count) = (self.operand(only), 1),
            _ => args = self.window(operands),
        }
        self.produce_linked(destination, link, |dst| Instr::Primitive { dst, args });
    }

    /// The operand that a call of a port procedure has left out.
    fn current_port(&mut self, register: Register) -> Reg {
        let dst = self.take_register();
        self.emit(Instr::Dynamic { dst, cell: register.cell() });
        dst
    }

    fn bits_of(&mut self, node: NodeId) -> Option<i32> {
        if let Constant::Bits(bits) = self.constant_of(node)? { Some(bits) } else { None }
    }

    fn small_of(&mut self, node: NodeId) -> Option<i16> {
        let word = self.bits_of(node)? as Word;
        word::fixnum_value(word).try_into().ok().filter(|_| word::is_fixnum(word))
    }

    /// Emits an instruction that needs no register for some operand: it holds a literal, or takes
    /// the current port. It emits nothing when it gives `None`.
    fn with_literal(
        &mut self,
        primitive: &'static Primitive,
        op: Option<Op>,
        operands: &[NodeId],
        destination: Destination,
    ) -> Option<()> {
        let link = LinkTarget::Primitive(primitive);
        match (op, primitive.properties, operands) {
            (Some(Op::Arithmetic(Domain::Number, Arithmetic::Add)), _, &[a, b]) => {
                // A literal fixnum is never the operand that an error names.
                let right = self.small_of(b).map(|small| (a, small));
                let (a, small) = right.or_else(|| Some((b, self.small_of(a)?)))?;
                let a = self.operand(a);
                self.produce_linked(destination, link, |dst| Instr::AddSmall { dst, a, small });
            }
            (Some(Op::Arithmetic(Domain::Number, Arithmetic::Subtract)), _, &[a, b]) => {
                let (small, a) = (self.small_of(b)?, self.operand(a));
                self.produce_linked(destination, link, |dst| Instr::SubtractSmall {
                    dst,
                    a,
                    small,
                });
            }
            (Some(Op::RecordRef), _, &[record, of, index]) => {
                let index = self.small_of(index)?.try_into().ok()?;
                let (record, of) = (self.operand(record), self.operand(of));
                self.produce_linked(destination, link, |dst| Instr::RecordRef {
                    dst,
                    record,
                    of,
                    index,
                });
            }
            (Some(Op::RecordSet), _, &[record, of, index, src]) => {
                let index = self.small_of(index)?.try_into().ok()?;
                let [record, of, src] = [record, of, src].map(|node| self.operand(node));
                self.emit_linked(Instr::RecordSet { record, of, index, src }, link);
                self.deliver_constant(Constant::UNSPECIFIED, destination);
            }
            (None, _, &[]) if let Some(op @ (Op::Transfer(_) | Op::Peek(_))) = primitive.op(1) => {
                let a = self.current_port(Register::InputPort);
                self.produce_linked(destination, link, |dst| Instr::Unary { op, dst, a });
            }
            (None, _, &[a]) if let Some(op @ Op::Transfer(_)) = primitive.op(2) => {
                let (a, b) = (self.operand(a), self.current_port(Register::OutputPort));
                self.produce_linked(destination, link, |dst| Instr::Binary { op, dst, a, b });
            }
            (_, [Property::Loads(register)], []) => {
                self.produce(destination, |dst| Instr::Dynamic { dst, cell: register.cell() });
            }
            (_, [Property::Stores(register)], &[value]) => {
                let src = self.operand(value);
                self.emit(Instr::SetDynamic { src, cell: register.cell() });
                self.deliver_constant(Constant::UNSPECIFIED, destination);
            }
            _ => return None,
        }
        Some(())
    }

    /// Emits a test and its branch as one instruction, if there is one. It emits nothing when it
    /// gives `None`.
    fn branch(
        &mut self,
        op: Op,
        link: LinkTarget,
        operands: &[NodeId],
        yes: Label,
        to: Label,
    ) -> Option<()> {
        let when = false;
        let instr = match (op, operands) {
            (Op::Is(Predicate::False), &[test]) => {
                self.expression(test, Destination::Test { yes: to, no: yes });
                return Some(());
            }
            (Op::Is(Predicate::Null), &[a]) => {
                Instr::IfImmediate { when, a: self.operand(a), bits: word::NIL as i32, to }
            }
            (Op::Is(Predicate::Pair), &[a]) => Instr::IfPair { when, a: self.operand(a), to },
            (Op::Eqv | Op::Equal, &[a, b]) => {
                // An immediate is equal only to the same word, but for NaNs, which are all `eqv?`.
                let mut exact =
                    |node| self.bits_of(node).filter(|&bits| !word::is_flonum(bits as Word));
                match exact(b).map(|bits| (a, bits)).or_else(|| Some((b, exact(a)?))) {
                    Some((a, bits)) => Instr::IfImmediate { when, a: self.operand(a), bits, to },
                    None if op == Op::Eqv => {
                        Instr::IfEq { when, a: self.operand(a), b: self.operand(b), to }
                    }
                    None => return None,
                }
            }
            (Op::Sign(Domain::Number, order), &[a]) => {
                Instr::IfCompareSmall { when, order, a: self.operand(a), small: 0, to }
            }
            (Op::Compare(Domain::Number, order), &[a, b]) => match self.small_of(b) {
                Some(small) => Instr::IfCompareSmall { when, order, a: self.operand(a), small, to },
                None => {
                    Instr::IfCompare { when, order, a: self.operand(a), b: self.operand(b), to }
                }
            },
            _ => return None,
        };
        self.emit_linked(instr, link);
        self.proceed(Some(yes));
        Some(())
    }
}

fn binary(op: Op, dst: Reg, a: Reg, b: Reg) -> Instr {
    match op {
        Op::Arithmetic(Domain::Number, Arithmetic::Add) => Instr::Add { dst, a, b },
        Op::Arithmetic(Domain::Number, Arithmetic::Subtract) => Instr::Subtract { dst, a, b },
        Op::Arithmetic(Domain::Number, Arithmetic::Multiply) => Instr::Multiply { dst, a, b },
        Op::Arithmetic(Domain::Number, Arithmetic::Divide) => Instr::Divide { dst, a, b },
        Op::Cons => Instr::Cons { dst, car: a, cdr: b },
        Op::Ref(Kind::Vector) => Instr::VectorRef { dst, vector: a, index: b },
        _ => Instr::Binary { op, dst, a, b },
    }
}
