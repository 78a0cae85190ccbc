//! Reading and writing the elements of vectors, which may be plain or flat.
//!
//! Until a loop has asked for flat vectors there are none, and no access tests for one. After that,
//! a place that has only met flonums takes either layout. Any other guards that its vector is plain,
//! until it has met one that is not.
//!
//! Invariant: an element is loaded or stored as a value only where the vector is known to be plain,
//! and as a double only where it is known to be flat.

use kont_abi::object::Kind;
use kont_abi::profile::Profile;
use kont_abi::profile::seen::{BOXED_FLONUM, FLAT, FLONUM, FLONUMS, LONG_VECTOR};
use kont_abi::word;

use super::Builder;
use crate::ir::{Inst, Op, Test, Type, Value};
use crate::{Pass, Speculation};

const LOAD: Op = Op::LoadElement(Kind::Vector);

/// What an access is built for.
enum Layout {
    Plain,
    /// Either layout, with an element that has these sorts of flonum.
    Flonums(u8),
    Either,
}

impl Builder<'_, '_> {
    /// `stored` is the type of the element, as far as it is known.
    fn layout(&mut self, args: &[Value], stored: Type, profile: Option<&Profile>) -> Layout {
        self.check_index(Kind::Vector, args[0], args[1]);
        if self.function.decide(Test::Flat, args) == Some(false) {
            return Layout::Plain;
        }
        let [container, _, element] = profile.map_or([FLAT, 0, !0], Profile::sorts);
        let is_flonum = match () {
            () if stored.is(Type::FLONUM) => profile.is_some(),
            () => element != 0 && element & !FLONUMS == 0 && stored.may_be(Type::FLONUM),
        };
        // Short vectors serve as records, and are left to the passes that know about fields.
        let is_array = is_flonum && container & (LONG_VECTOR | FLAT) != 0;
        if is_array && self.long_loop.is_some() && self.is_on(Pass::Flat) && self.is_on(Pass::Trips)
        {
            self.world.expect_flat_vectors();
        }
        self.function.flatten = self.world.flatten_or_rely_on_plain();
        match (self.function.flatten, container & FLAT != 0) {
            (None, _) => Layout::Plain,
            _ if is_array => Layout::Flonums(element),
            (_, true) => Layout::Either,
            (_, false) => {
                self.guard(Test::Flat, &args[..1], false);
                Layout::Plain
            }
        }
    }

    pub(super) fn vector_ref(&mut self, args: &[Value], profile: Option<&Profile>) -> Value {
        let flat = match self.layout(args, Type::ANY, profile) {
            Layout::Plain => None,
            Layout::Either => self.fork(Test::Flat, &args[..1], true, 0.5),
            Layout::Flonums(sorts) => {
                let boxed = sorts & BOXED_FLONUM != 0;
                let double = self.emit_guarded(Op::LoadFlonum { boxed }, args, Type::DOUBLE);
                let value = self.boxed(double);
                self.self_tagging.extend((!boxed).then_some(value));
                return value;
            }
        };
        let value = match self.constant_field(args[1]) {
            Some(field) => self.emit(Op::Load(field), &args[..1], Type::ANY),
            None => self.emit(LOAD, args, Type::ANY),
        };
        let Some(flat) = flat else { return value };
        let plain = self.outcome(value);
        self.path = Some(flat);
        let double = self.emit(LOAD, args, Type::DOUBLE);
        let value = self.boxed(double);
        let outcomes = [plain, self.outcome(value)].concat();
        self.join_outcomes(outcomes, Type::ANY)
    }

    pub(super) fn vector_set(&mut self, args: &[Value], profile: Option<&Profile>) -> Value {
        let ([vector, index, value], done) =
            ([0, 1, 2].map(|at| args[at]), self.function.immediate(word::UNSPECIFIED));
        let flat = match self.layout(args, self.function[value].ty, profile) {
            Layout::Plain => None,
            Layout::Either => self.fork(Test::Flat, &[vector], true, 0.5),
            Layout::Flonums(sorts) => {
                let double = self.unbox(value, sorts);
                let boxes = sorts & !FLONUM != 0 || self.frame().speculation != Speculation::Full;
                let state = if boxes { None } else { self.checkpoint() };
                let store =
                    Inst::new(Op::StoreFlonum { boxes }, &[vector, index, double], Type::NONE);
                self.emit_effect(Inst { state, ..store });
                return done;
            }
        };
        match self.constant_field(index) {
            Some(field) => _ = self.store_field(field, vector, value),
            None => {
                let element = self.without_box(value);
                let barrier = self.function[element].ty.may_be(Type::POINTER);
                self.store(
                    Op::StoreElement { kind: Kind::Vector, barrier },
                    &[vector, index, element],
                );
            }
        }
        if let Some(flat) = flat {
            let plain = self.path.replace(flat);
            // The primitive converts the vector, if it must.
            self.expect_misses();
            let double = self.unbox(value, FLONUM);
            self.store(
                Op::StoreElement { kind: Kind::Vector, barrier: false },
                &[vector, index, double],
            );
            let paths = plain.into_iter().chain(self.path).collect();
            self.join_paths(paths);
        }
        done
    }
}
