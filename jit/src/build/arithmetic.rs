//! Generic arithmetic: which fast paths a site gets, from what its operands have been.
//!
//! A site that has seen only fixnums, only flonums or only inexact complex numbers gets that one
//! path, behind guards. One that has seen both of the first two tests for them. One that has seen
//! anything else, or a result that its path cannot make, also gets the primitive to fall back on.

use kont_abi::op::{Arithmetic, Domain, Relation};
use kont_abi::profile::seen::{COMPLEX, FIXNUM, FLONUM, FLONUMS, OBJECT};

use super::primitives::Sorts;
use super::{Builder, Outcome};
use crate::ir::{Test, Type, Value};

/// Every fixnum within this distance of zero is exactly a double.
pub const EXACT: i64 = 1 << f64::MANTISSA_DIGITS;

/// An operand, with the sorts that it is expected to have.
#[derive(Clone, Copy)]
pub struct Operand {
    pub value: Value,
    pub sorts: u8,
}

impl Builder<'_, '_> {
    /// What is known here overrides the profile, which other callers may have shaped.
    fn operands(&self, domain: Domain, args: &[Value], sorts: Sorts) -> Vec<Operand> {
        let operand = |(at, &value): (usize, &Value)| {
            let (ty, seen) = (self.function[value].ty, sorts[at.min(1)]);
            let sorts = match domain {
                Domain::Fixnum => FIXNUM,
                Domain::Flonum if seen & !FLONUMS == 0 => seen | FLONUM,
                Domain::Flonum => FLONUMS,
                _ if ty.is(Type::FIXNUM) => FIXNUM,
                _ if ty.is(Type::FLONUM) => FLONUMS,
                _ => seen,
            };
            Operand { value, sorts }
        };
        args.iter().enumerate().map(operand).collect()
    }

    /// Builds the paths that the operands call for. Each of the two may decline, with `None`,
    /// before it emits anything.
    fn dispatch(
        &mut self,
        operands: &[Operand],
        on_fixnums: impl FnOnce(&mut Self) -> Option<Value>,
        on_flonums: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Vec<Outcome> {
        if operands.iter().any(|operand| operand.sorts & !(FIXNUM | FLONUMS) != 0) {
            self.expect_misses();
        }
        let has_fixnums = operands.iter().all(|operand| operand.sorts & FIXNUM != 0);
        let has_flonums = operands.iter().any(|operand| operand.sorts & FLONUMS != 0);
        let (mut outcomes, mut others) = (Vec::new(), Vec::new());
        if has_fixnums {
            for operand in operands {
                match has_flonums {
                    true => others.extend(self.fork(
                        Test::Is(Type::FIXNUM),
                        &[operand.value],
                        false,
                        0.3,
                    )),
                    false => self.require_type(operand.value, Type::FIXNUM),
                }
            }
            let value = on_fixnums(self);
            outcomes = self.conclude(value);
            self.join_paths(others);
        }
        // Here some operand is no fixnum, or is about to be required to be a flonum.
        let value = if has_flonums { on_flonums(self) } else { None };
        outcomes.extend(self.conclude(value));
        outcomes
    }

    fn conclude(&mut self, value: Option<Value>) -> Vec<Outcome> {
        if value.is_none() && self.path.is_some() {
            self.expect_misses();
            self.miss();
        }
        value.map(|value| self.outcome(value)).unwrap_or_default()
    }

    pub(super) fn arithmetic(
        &mut self,
        domain: Domain,
        operation: Arithmetic,
        args: &[Value],
        sorts: Sorts,
        are_natural: bool,
    ) -> Vec<Outcome> {
        if let Arithmetic::Increment | Arithmetic::Decrement = operation {
            let step =
                self.function.fixnum(if operation == Arithmetic::Increment { 1 } else { -1 });
            return self.arithmetic(domain, Arithmetic::Add, &[args[0], step], sorts, are_natural);
        }
        // SRFI 143 gives `fxcopy-bit` a boolean, and its other operands in another order.
        if operation == Arithmetic::CopyBit && !self.function[args[2]].ty.is(Type::FIXNUM) {
            self.expect_misses();
        }
        let operands = self.operands(domain, args, sorts);
        if operands.iter().all(|operand| operand.sorts == COMPLEX) {
            let value = self.on_complex(operation, args);
            return self.conclude(value);
        }
        // An overflow, a ratio or the root of a negative number has come out here before.
        if sorts[2] & (OBJECT | COMPLEX) != 0 {
            self.expect_misses();
        }
        self.dispatch(
            &operands,
            |this| {
                let natural = are_natural.then(|| this.on_naturals(operation, args)).flatten();
                natural.or_else(|| this.on_fixnums(domain, operation, args))
            },
            |this| {
                let result = this.on_flonums(domain, operation, &operands)?;
                this.self_tagging.extend((sorts[2] & FLONUMS == FLONUM).then_some(result));
                Some(result)
            },
        )
    }

    pub(super) fn compare(
        &mut self,
        domain: Domain,
        order: Relation,
        args: [Value; 2],
        sorts: Sorts,
    ) -> Vec<Outcome> {
        if domain == Domain::Char {
            args.iter().for_each(|&arg| self.require_type(arg, Type::CHAR));
            let truth = self.order_words(order, args);
            return self.outcome(truth);
        }
        let operands = self.operands(domain, &args, sorts);
        let is_large = |this: &Self, operand: &Operand| {
            let is_small = |bits: i64| bits.unsigned_abs() < (EXACT as u64) << 3;
            operand.sorts & FIXNUM != 0 && !this.function.bits(operand.value).is_some_and(is_small)
        };
        let on_flonums = |this: &mut Self| {
            // The profile cannot say whether a fixnum was too large to convert.
            if operands.iter().any(|operand| is_large(this, operand)) {
                this.expect_misses();
            }
            let [a, b] = [0, 1].map(|at| this.convert(operands[at], Some(-EXACT..EXACT)));
            Some(match order {
                Relation::Less => this.truth(Test::FloatLess, &[a, b], true),
                Relation::Greater => this.truth(Test::FloatLess, &[b, a], true),
                Relation::AtMost => this.truth(Test::FloatAtMost, &[a, b], true),
                Relation::AtLeast => this.truth(Test::FloatAtMost, &[b, a], true),
                Relation::Equal => this.truth(Test::FloatEqual, &[a, b], true),
            })
        };
        self.dispatch(&operands, |this| Some(this.order_words(order, args)), on_flonums)
    }

    pub(super) fn sign(
        &mut self,
        domain: Domain,
        order: Relation,
        value: Value,
        sorts: Sorts,
    ) -> Vec<Outcome> {
        let zero = match domain {
            Domain::Flonum => self.constant(crate::Constant::Flonum(0.0)),
            _ => self.function.fixnum(0),
        };
        self.compare(domain, order, [value, zero], sorts)
    }

    /// Compares fixnums or characters, whose words are in the same order as they are.
    pub(super) fn order_words(&mut self, order: Relation, [a, b]: [Value; 2]) -> Value {
        match order {
            Relation::Less => self.truth(Test::Less, &[a, b], true),
            Relation::Greater => self.truth(Test::Less, &[b, a], true),
            Relation::AtMost => self.truth(Test::Less, &[b, a], false),
            Relation::AtLeast => self.truth(Test::Less, &[a, b], false),
            Relation::Equal => self.truth(Test::Same, &[a, b], true),
        }
    }
}
