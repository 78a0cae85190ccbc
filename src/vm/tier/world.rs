//! The VM as the compiler sees it while it builds the ir.
//!
//! Invariant: whatever is handed over lives as long as the version, and each global that is handed
//! over as a constant is recorded against the version being built.

use std::num::NonZeroUsize;
use std::rc::Rc;

use kont_abi::bytecode::{Bytecode, Slot};
use kont_abi::context::CellId;
use kont_abi::object::Kind;
use kont_abi::op::Op;
use kont_abi::{Word, foreign};
use kont_jit::{Callee, ClauseRef, CodeRef, Constant, GlobalState, PrimitiveInfo, Speculation};
use kont_jit::{PrimitiveRef, Request, Type, World};
use rustc_hash::FxHashMap;

use super::{Invalidation, Tiers, VersionId, flat};
use crate::runtime::heap::{Body, Unit};
use crate::runtime::primitive::{Action, Control, Primitive};
use crate::runtime::{Runtime, Value};
use crate::vm::clause::{Clause, Live, Place, primitive_at};
use crate::vm::listing::ANONYMOUS;
use crate::vm::operate;

pub(super) struct View<'a> {
    rt: &'a Runtime,
    live: &'a Live,
    tiers: &'a mut Tiers,
    version: VersionId,
    unit: &'a Unit,
    pinned: FxHashMap<Value<'a>, CellId>,
}

impl<'a> View<'a> {
    pub fn new(
        rt: &'a Runtime,
        live: &'a Live,
        tiers: &'a mut Tiers,
        version: VersionId,
        unit: &'a Unit,
    ) -> Self {
        unit.need(&tiers.cache.versions[version].owner);
        View { rt, live, tiers, version, unit, pinned: FxHashMap::default() }
    }

    fn clause(&self, reference: ClauseRef) -> &'a Clause {
        self.live.clause(self.rt, reference)
    }

    /// Describes the value that `cell` holds, which never changes.
    fn describe(&self, cell: CellId) -> Constant {
        let value = self.rt.cell(cell);
        if let Some(double) = value.as_flonum() {
            return Constant::Flonum(double);
        }
        if !value.is_pointer() {
            return Constant::Immediate(value.bits());
        }
        let code =
            value.as_procedure().map(|procedure| std::ptr::from_ref(procedure.code()) as usize);
        let (ty, length) = match value.kind() {
            None if code.is_some() => (Type::PROCEDURE, None),
            None => (Type::PAIR, None),
            Some(Kind::Vector) => (Type::VECTOR, value.as_vector().map(|vector| vector.len())),
            Some(kind @ (Kind::PositiveBignum | Kind::NegativeBignum)) => {
                (Type::of_kind(kind), value.as_bignum().map(|(_, limbs)| size_of_val(limbs)))
            }
            Some(kind) if kind >= Kind::U8Vector => {
                (Type::of_kind(kind), value.as_raw::<u8>(kind).map(|bytes| bytes.len()))
            }
            Some(kind) => (Type::of_kind(kind), None),
        };
        Constant::Object { cell, ty, code: code.map(CodeRef), length }
    }

    /// A cell that keeps the value as long as the code, if knowing the value helps. A frame may
    /// need the old value of a global after it has changed.
    fn pin(&mut self, value: Value<'a>) -> Option<CellId> {
        let helps = match value.kind() {
            None => value.as_pair().is_none(),
            Some(kind) => kind == Kind::Vector || kind >= Kind::Flonum,
        };
        if helps && !self.pinned.contains_key(&value) {
            self.pinned.insert(value, self.unit.constant(self.rt, value).ok()?);
        }
        self.pinned.get(&value).copied()
    }
}

impl<'a> World<'a> for View<'a> {
    fn bytecode(&mut self, clause: ClauseRef) -> &'a Bytecode {
        &self.clause(clause).bytecode
    }

    fn speculation(&mut self, clause: ClauseRef) -> Speculation {
        self.tiers.policy.speculation(self.clause(clause))
    }

    fn name(&mut self, clause: ClauseRef) -> String {
        self.clause(clause).name().as_ref().map_or(ANONYMOUS, Rc::as_ref).to_owned()
    }

    fn is_bundled(&mut self, clause: ClauseRef) -> bool {
        !self.clause(clause).span.is_users()
    }

    fn callee(&mut self, code: CodeRef) -> Option<Callee> {
        if matches!(code.0, Slot::NO_CALLEE | Slot::MANY_CALLEES) {
            return None;
        }
        let code = self.live.code(self.rt, code.0)?;
        if let Body::Primitive(primitive) = code.body {
            return Some(Callee::Primitive(PrimitiveRef(std::ptr::from_ref(primitive) as usize)));
        }
        let first = Clause::all_of(code).next()?;
        self.unit.need(&first.unit);
        Some(Callee::Closure {
            clauses: Clause::all_of(code).map(Clause::reference).collect(),
            escapes: first.escapes,
        })
    }

    fn targets(&mut self, place: kont_jit::Place) -> Vec<(CodeRef, f32)> {
        let root = self.tiers.cache.versions[self.version].start;
        if !self.tiers.policy.may_name_targets(root.clause()) {
            return Vec::new();
        }
        let clause = self.clause(place.clause);
        let shares = clause.targets.shares(&clause.bytecode.slots[place.pc]);
        shares.into_iter().map(|(code, share)| (CodeRef(code), share)).collect()
    }

    fn primitive(&mut self, primitive: PrimitiveRef) -> PrimitiveInfo {
        let primitive = primitive_at(self.rt, primitive);
        self.tiers.statistics.primitives.insert(primitive.name);
        PrimitiveInfo {
            name: primitive.name,
            counts: primitive.arity.min..=primitive.arity.max.unwrap_or(usize::MAX),
            effect: primitive.effect,
            request: match primitive.action {
                Action::Call(_) => None,
                Action::Control(Control::Apply) => Some(Request::Apply),
                Action::Control(Control::ApplyValues) => Some(Request::ApplyValues),
                Action::Control(_) => Some(Request::Other),
            },
        }
    }

    fn op(&mut self, primitive: PrimitiveRef, count: usize) -> Option<Op> {
        let primitive = primitive_at(self.rt, primitive);
        self.tiers.statistics.primitives.insert(primitive.name);
        primitive.op(count)
    }

    fn is_symbol(&mut self, word: Word, name: &str) -> bool {
        Value::from(self.rt.intern(name)).bits() == word
    }

    fn foreign_type(&mut self, word: Word) -> Option<foreign::Type> {
        self.rt.foreign().ok()?.require_all().ok()?;
        // SAFETY: the compiler has the word from a constant, so a symbol in it is alive.
        let value =
            (word as u8 == kont_abi::word::SYMBOL).then(|| unsafe { Value::from_bits(word) });
        foreign::Type::named(value?.as_symbol()?.name(self.rt))
    }

    fn foreign_signature(&mut self, number: usize) -> Option<(foreign::Signature, usize)> {
        let foreign = self.rt.foreign().ok()?;
        Some((Rc::unwrap_or_clone(foreign.signature(number).ok()?), foreign.stub()))
    }

    fn foreign_trampoline(&mut self, number: usize) -> Option<NonZeroUsize> {
        NonZeroUsize::new(self.rt.foreign().ok()?.trampoline(number).ok()?)
    }

    fn as_procedure(&mut self, primitive: PrimitiveRef) -> Option<Constant> {
        let primitive = primitive_at(self.rt, primitive);
        let may_divert = Primitive::may_divert(primitive.effect, primitive.parameters);
        if !(may_divert && self.tiers.dependencies.expects_diversions) {
            return None;
        }
        let cell = self.pin(self.rt.primitive_procedure(primitive))?;
        Some(self.describe(cell))
    }

    fn evaluate(&mut self, primitive: PrimitiveRef, args: &[Constant]) -> Option<Constant> {
        let primitive = primitive_at(self.rt, primitive);
        let value = |&constant: &Constant| match constant {
            Constant::Immediate(bits) => {
                assert!(!kont_abi::word::is_pointer(bits));
                // SAFETY: the word points nowhere, and a primitive that folds keeps no argument.
                unsafe { Value::from_bits(bits) }
            }
            Constant::Flonum(double) => self.rt.flonum(double),
            Constant::Object { cell, .. } => self.rt.cell(cell),
        };
        let args: Vec<Value> = args.iter().map(value).collect();
        let result =
            primitive.folds(&args).then(|| operate::call(self.rt, primitive, &args))?.ok()?;
        match result.as_flonum() {
            Some(double) => Some(Constant::Flonum(double)),
            None => (!result.is_pointer()).then_some(Constant::Immediate(result.bits())),
        }
    }

    fn is_subtype(&mut self, of: Word, ancestor: Word) -> Option<bool> {
        let [of, ancestor] = [of, ancestor].map(|word| self.rt.record_type_of(word));
        Some(self.rt.is_subtype(of?, ancestor?))
    }

    fn is_sealed(&mut self, of: Word) -> bool {
        self.rt.record_type_of(of).is_some_and(|of| self.rt.record_shape(of).is_sealed)
    }

    fn note_instruction(&mut self, name: &'static str) {
        self.tiers.statistics.instructions.insert(name);
    }

    fn constant(&mut self, cell: CellId) -> Constant {
        self.describe(cell)
    }

    fn bignum(&mut self, cell: CellId) -> Option<(bool, &'a [u64])> {
        self.rt.cell(cell).as_bignum()
    }

    fn captured(&mut self, closure: CellId, index: u16) -> Option<Constant> {
        let cell = self.pin(self.rt.cell(closure).as_procedure()?.captured(index.into()))?;
        Some(self.describe(cell))
    }

    fn global(&mut self, cell: CellId) -> GlobalState {
        let value = self.rt.cell(cell);
        if value == Value::UNBOUND {
            return GlobalState::Unbound;
        }
        if self.tiers.dependencies.is_variable(cell) {
            return GlobalState::Variable;
        }
        let Some(pinned) = self.pin(value) else { return GlobalState::Variable };
        self.tiers.dependencies.rely_on(cell, self.version);
        if let Some(recorder) = &mut self.tiers.recorder {
            recorder.rely_on(self.rt, cell);
        }
        GlobalState::Constant(self.describe(pinned))
    }

    fn flatten_or_rely_on_plain(&mut self) -> Option<PrimitiveRef> {
        if self.tiers.dependencies.rely_on_plain_vectors(self.version) {
            return None;
        }
        // Its procedure is what vouches for its address.
        self.rt.primitive_procedure(flat::flatten());
        Some(PrimitiveRef(std::ptr::from_ref(flat::flatten()) as usize))
    }

    fn expect_flat_vectors(&mut self) {
        let dependents = self.tiers.dependencies.expect_flat_vectors();
        self.tiers.invalidate_all(dependents, Invalidation::FlatVectors);
    }

    fn will_assign(&mut self, cell: CellId) -> bool {
        self.tiers.make_variable(cell);
        self.rt.cell(cell) != Value::UNBOUND
    }

    fn call_site(&mut self, place: kont_jit::Place) -> u32 {
        // SAFETY: the version needs the clause's unit, and its calls are forgotten with it.
        let place = unsafe { Place::new(self.clause(place.clause), place.pc) };
        let number = self.tiers.cache.sites.number_call(place);
        self.tiers.cache.versions[self.version].calls.push(number);
        number
    }
}
