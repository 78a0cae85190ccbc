//! The fast paths of `eq?`, `eqv?` and `equal?`.
//!
//! Two words are compared as they are once either is known to be equivalent to no other word. For
//! `eq?` and `eqv?` that is all but a NaN and a number with a box, so one guard mostly settles it.

use kont_abi::profile::seen::{self, FLONUMS};
use kont_abi::word::{self, Word};

use super::primitives::Sorts;
use super::{Builder, Outcome};
use crate::ir::{Test, Type, Value};

const NUMBERS: u8 = FLONUMS | seen::COMPLEX | seen::EXACT_NUMBER;
const OBJECTS: u8 = seen::OBJECT | seen::WIDE_STRING;

impl Builder<'_, '_> {
    /// Whether no other word is equivalent to this one, if only values of the type `deep` and NaNs
    /// have such words.
    fn is_unique(&self, value: Value, deep: Type) -> bool {
        let is_no_nan = |bits: i64| !word::flonum_value(bits as Word).is_nan();
        !self.function[value].ty.may_be(deep | Type::TAGGED_FLONUM)
            || self.function.bits(value).is_some_and(is_no_nan)
    }

    pub(super) fn eqv(&mut self, args: [Value; 2], sorts: Sorts) -> Vec<Outcome> {
        // The older operand is the likelier to stay the same in a loop, which then tests it once.
        let order = if args[0] <= args[1] { [0, 1] } else { [1, 0] };
        let never_seen_as =
            |unseen: u8| order.into_iter().find(|&at| sorts[at] & unseen == 0).map(|at| args[at]);
        if args.iter().any(|&arg| self.is_unique(arg, Type::BOXED_NUMBER)) {
            // The words decide.
        } else if let Some(plain) = never_seen_as(NUMBERS | OBJECTS) {
            self.guard(Test::Is(Type::OBJECT_OR_FLONUM), &[plain], false);
        } else if let Some(no_number) = never_seen_as(NUMBERS) {
            // Both paths below then share this checkpoint, and so does what follows.
            self.checkpoint();
            let object = self.fork(Test::Is(Type::OBJECT), &[no_number], true, 0.7);
            self.guard(Test::Is(Type::TAGGED_FLONUM), &[no_number], false);
            let other = std::mem::replace(&mut self.path, object);
            self.guard(Test::Is(Type::BOXED_NUMBER), &[no_number], false);
            let paths = other.into_iter().chain(self.path).collect();
            self.join_paths(paths);
        } else if (sorts[0] | sorts[1]) & !FLONUMS == 0 {
            return self.eqv_of_flonums(args, sorts);
        } else {
            return self.equivalence(args, Type::OBJECT);
        }
        let same = self.truth(Test::Same, &args, true);
        self.outcome(same)
    }

    /// Zeros and NaNs in different words are left to the primitive.
    fn eqv_of_flonums(&mut self, args: [Value; 2], sorts: Sorts) -> Vec<Outcome> {
        let [a, b] = [0, 1].map(|at| self.unbox(args[at], sorts[at]));
        let mut outcomes = self.answer_if(Test::FloatLess, &[a, b], true, false);
        outcomes.extend(self.answer_if(Test::FloatLess, &[b, a], true, false));
        let zero = self.function.double(0.0);
        let differ = self.fork(Test::FloatEqual, &[a, b], false, 0.01);
        outcomes.extend(self.answer_if(Test::FloatEqual, &[a, zero], false, true));
        let paths = differ.into_iter().chain(self.path).collect();
        self.join_paths(paths);
        outcomes.extend(self.answer_if(Test::Same, &args, true, true));
        self.expect_misses();
        self.miss();
        outcomes
    }

    /// The general path. `deep` is what can be equivalent without being the same word. So can NaNs.
    pub(super) fn equivalence(&mut self, args: [Value; 2], deep: Type) -> Vec<Outcome> {
        if args.iter().any(|&arg| self.is_unique(arg, deep)) {
            let same = self.truth(Test::Same, &args, true);
            return self.outcome(same);
        }
        let mut outcomes = self.answer_if(Test::Same, &args, true, true);
        let misses =
            [deep, Type::TAGGED_FLONUM].map(|ty| self.fork(Test::Is(ty), &args[..1], true, 0.3));
        self.misses = Some(misses.into_iter().flatten().collect());
        let no = self.boolean(false);
        outcomes.extend(self.outcome(no));
        outcomes
    }
}
