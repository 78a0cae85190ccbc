//! Linking: from a compiled program to clauses that the interpreter can run.
//!
//! Invariant: every pointer in a clause or in its slots leads into the same unit, or to a
//! primitive. The exceptions are the callees that a call has seen, in its link and in [`Targets`],
//! which may have died since: one is followed only if it is lasting or [`Live`] has it.

use std::cell::{Cell, Ref, RefCell};
use std::ptr;
use std::rc::{Rc, Weak};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use kont_abi::bytecode::{Bytecode, Slot};
use kont_abi::context::Context;
use kont_abi::instruction::{Instr, Reg};
use kont_abi::liveness::RegSet;
use kont_jit::{ClauseRef, PrimitiveRef};
use rustc_hash::FxHashMap;

use super::listing::{BytecodePrinter, BytecodeText};
use super::stack::Link;
use super::targets::Targets;
use super::{Stage, Vm, listing};
use crate::compile::{self, LinkTarget, Refusal};
use crate::library;
use crate::runtime::heap::{Body, Code, Unit};
use crate::runtime::primitive::Primitive;
use crate::runtime::{Arity, Handle, Runtime, Span};
use crate::syntax::core::Program;
use crate::syntax::source::Source;

pub struct Clause {
    /// The count of arguments that needs no rest list, or `usize::MAX`.
    pub exact: usize,
    /// The words from the frame pointer to the end of the frame, kept even.
    pub frame_words: usize,
    /// How many more calls the interpreter takes before it thinks about compiled code.
    pub hotcount: Cell<u32>,
    /// The same for the calls with a rest list that compiled code hands to the runtime.
    pub rest_hotcount: Cell<u32>,
    /// How many more calls lean machine code takes before the policy looks at it again.
    pub lean_calls: Cell<isize>,
    entry: Cell<usize>,
    loop_entries: RefCell<Vec<LoopEntry>>,
    next: Cell<*const Clause>,
    pub bytecode: Bytecode,
    pub targets: Targets,
    code: Cell<*const Code>,
    pub escapes: bool,
    is_top_level: bool,
    pub span: Span,
    pub unit: Weak<Unit>,
    spans: Vec<Span>,
    /// The user's texts in which the spans lie.
    pub sources: Rc<[Rc<Source>]>,
    /// Only a recorded run has it.
    pub text: Option<Box<BytecodeText>>,
    /// The live registers at each place where the collector has met a frame.
    live: RefCell<FxHashMap<usize, RegSet>>,
}

/// Machine code that takes over a running frame.
pub struct LoopEntry {
    pc: usize,
    pub address: usize,
    /// The registers whose values it wants in the argument area.
    pub live: Vec<Reg>,
}

impl Clause {
    /// The clauses of a procedure, in order. A primitive has none.
    #[inline]
    pub fn all_of(code: &Code) -> impl Iterator<Item = &Clause> + Clone {
        let first =
            if let Body::Bytecode { clauses, .. } = code.body { clauses } else { ptr::null() };
        // SAFETY: `link` has chained them, in the unit of the code.
        let follow = |clause: *const Clause| unsafe { clause.as_ref() };
        std::iter::successors(follow(first.cast()), move |clause| follow(clause.next.get()))
    }

    /// The clause of a procedure that takes so many arguments.
    #[inline]
    pub fn taking(code: &Code, count: usize) -> Option<&Clause> {
        Clause::all_of(code).find(|clause| clause.bytecode.accepts(count))
    }

    /// The same, more quickly, but `None` at any clause with a rest list up to that one.
    #[inline(always)]
    pub fn taking_exactly(code: &Code, count: usize) -> Option<&Clause> {
        let takes = |clause: &&Clause| clause.exact == count || clause.bytecode.has_rest;
        Clause::all_of(code).find(takes).filter(|clause| clause.exact == count)
    }

    /// Whether a frame at `fp` can start without a poll and without more stack.
    #[inline(always)]
    pub fn can_start(&self, context: &Context, fp: Link) -> bool {
        fp.0.wrapping_sub(self.frame_words) as usize >= context.stack_limit.load(Relaxed)
            && context.heap_top.get() <= context.heap_limit.load(Relaxed)
    }

    /// Counts a call, if the interpreter can take it at once in a frame at `fp`.
    #[inline(always)]
    pub fn admits_call(&self, context: &Context, fp: Link) -> bool {
        let admits = self.hotcount.get() != 0 && self.can_start(context, fp);
        if admits {
            self.hotcount.set(self.hotcount.get() - 1);
        }
        admits
    }

    /// The machine code that takes the parameters, or zero.
    #[inline(always)]
    pub fn entry(&self) -> usize {
        self.entry.get()
    }

    /// Opens the way into machine code from a call, or with `None`, closes it.
    ///
    /// # Safety
    /// The address is the entry of a version of this clause, which stays until the way is closed.
    pub unsafe fn set_entry(&self, address: Option<usize>) {
        self.entry.set(address.unwrap_or(0));
    }

    /// The same for the way from the loop at `pc`.
    ///
    /// # Safety
    /// As for [`Clause::set_entry`], and the version starts at that loop.
    pub unsafe fn set_loop_entry(&self, pc: usize, address: Option<usize>) {
        let mut entries = self.loop_entries.borrow_mut();
        entries.retain(|entry| entry.pc != pc);
        let live = || self.bytecode.live_at(pc).iter().collect();
        entries.extend(address.map(|address| LoopEntry { pc, address, live: live() }));
    }

    #[inline]
    pub fn loop_entry(&self, pc: usize) -> Option<Ref<'_, LoopEntry>> {
        Ref::filter_map(self.loop_entries.borrow(), |all| all.iter().find(|it| it.pc == pc)).ok()
    }

    /// What the JIT knows it by.
    pub fn reference(&self) -> ClauseRef {
        ClauseRef(ptr::from_ref(self) as usize)
    }

    /// # Safety
    /// The reference is to a clause that lives for `'a`. [`Live::clause`] checks that.
    pub unsafe fn at<'a>(reference: ClauseRef) -> &'a Clause {
        // SAFETY: the caller vouches for it.
        unsafe { &*(reference.0 as *const Clause) }
    }

    pub fn code(&self) -> &Code {
        // SAFETY: `link` has set it, to code of the same unit.
        unsafe { &*self.code.get() }
    }

    pub fn name(&self) -> Option<Rc<str>> {
        if let Body::Bytecode { name, .. } = &self.code().body { name.clone() } else { None }
    }

    /// What a profile calls it, whether or not it has a name.
    pub fn title(&self) -> Rc<str> {
        let unnamed = if self.is_top_level { listing::TOP_LEVEL } else { listing::ANONYMOUS };
        self.name().unwrap_or_else(|| unnamed.into())
    }

    pub fn span_at(&self, pc: usize) -> Span {
        self.spans[pc]
    }

    pub fn arity(&self) -> Arity {
        let min = self.bytecode.required();
        Arity { min, max: (!self.bytecode.has_rest).then_some(min) }
    }

    pub fn with_live(&self, pc: usize, visit: impl FnOnce(&RegSet)) {
        visit(self.live.borrow_mut().entry(pc).or_insert_with(|| self.bytecode.live_at(pc)));
    }
}

/// An instruction of a clause that a frame or compiled code keeps alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    clause: *const Clause,
    pub pc: usize,
}

impl Place {
    /// # Safety
    /// No copy of the place is used after the clause's unit has died.
    pub unsafe fn new(clause: &Clause, pc: usize) -> Place {
        Place { clause, pc }
    }

    /// # Safety
    /// `slot` is one of the clause's, which is alive. The rest is as for [`Place::new`].
    #[inline(always)]
    pub unsafe fn of_slot(clause: *const Clause, slot: *const Slot) -> Place {
        // SAFETY: the caller vouches for both.
        let pc = unsafe { slot.offset_from_unsigned((*clause).bytecode.slots.as_ptr()) };
        Place { clause, pc }
    }

    pub fn clause(&self) -> &Clause {
        // SAFETY: whoever has made the place vouches that the unit lives.
        unsafe { &*self.clause }
    }

    pub fn slot(&self) -> &Slot {
        &self.clause().bytecode.slots[self.pc]
    }

    pub fn span(self) -> Span {
        self.clause().span_at(self.pc)
    }

    /// Whether the frame is gone by the time that the call at this place can fail.
    pub fn is_tail_call(self) -> bool {
        matches!(self.slot().instr, Instr::TailCall { .. } | Instr::TailCallKnown { .. })
    }
}

/// The addresses of the codes and the clauses of all live units. A profile and the JIT know these
/// only by address, and this is how such a number becomes a reference again.
#[derive(Clone, Default)]
pub struct Live(Rc<RefCell<FxHashMap<usize, Occupant>>>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occupant {
    Code,
    Clause,
}

impl Live {
    /// The code at an address that a profile has seen, unless it has died since.
    pub fn code<'a>(&self, rt: &'a Runtime, address: usize) -> Option<&'a Code> {
        let is_live = self.holds(address, Occupant::Code) || rt.is_lasting_code(address);
        // SAFETY: the address is that of live code, and nothing is freed while `rt` is borrowed.
        is_live.then(|| unsafe { &*(address as *const Code) })
    }

    /// It panics unless the reference is to a live clause.
    pub fn clause<'a>(&self, _: &'a Runtime, reference: ClauseRef) -> &'a Clause {
        assert!(self.holds(reference.0, Occupant::Clause), "no clause lives at {reference:?}");
        // SAFETY: it is alive, and nothing is freed while the runtime is borrowed.
        unsafe { Clause::at(reference) }
    }

    fn holds(&self, address: usize, occupant: Occupant) -> bool {
        self.0.borrow().get(&address) == Some(&occupant)
    }
}

/// It panics unless the reference is to a row of the table, or to the primitive of a procedure.
pub fn primitive_at(rt: &Runtime, reference: PrimitiveRef) -> &'static Primitive {
    let primitive = library::primitive_at(reference.0).or_else(|| rt.used_primitive(reference.0));
    primitive.expect("the address of a primitive")
}

/// Takes a unit's addresses out of [`Live`] when the unit dies.
struct Registration(Live, Vec<(usize, Occupant)>);

impl Drop for Registration {
    fn drop(&mut self) {
        let mut live = self.0.0.borrow_mut();
        self.1.iter().for_each(|(address, _)| _ = live.remove(address));
    }
}

impl Vm {
    pub(super) fn link(&mut self, rt: &Runtime, program: &Program) -> Result<Handle, Refusal> {
        let unit = rt.new_unit();
        unit.use_globals(&program.globals);
        let sources = Rc::from(&program.sources[..]);
        let compiled = compile::compile(rt, program, &|value| unit.constant(rt, value))?;
        if self.settings.verify
            && let Err(fault) = compile::verify(rt, &compiled)
        {
            panic!("bytecode verifier: {fault}");
        }
        if self.settings.listing == Some(Stage::Bytecode) {
            self.listings.extend(BytecodePrinter::new(rt, &compiled).listings());
        }
        let mut texts = self.tiers.recorder.as_mut().map(|recorder| {
            let started = Instant::now();
            let texts = BytecodePrinter::new(rt, &compiled).texts();
            recorder.discount_since(started);
            texts.into_iter()
        });

        let (mut codes, mut clauses, mut links) = (Vec::new(), Vec::new(), Vec::new());
        for lambda in compiled.lambdas {
            let mut own: Vec<&Clause> = Vec::new();
            for source in lambda.clauses {
                let bytecode = source.bytecode;
                let bytes = bytecode.slots.len() * (size_of::<Slot>() + size_of::<Span>());
                let clause = Clause {
                    exact: if bytecode.has_rest { usize::MAX } else { bytecode.parameters },
                    frame_words: Reg::new(bytecode.registers).offset().unsigned_abs() & !1,
                    hotcount: Cell::new(self.tiers.initial_hotcount()),
                    lean_calls: Cell::new(0),
                    rest_hotcount: Cell::new(self.tiers.initial_hotcount()),
                    entry: Cell::new(0),
                    loop_entries: RefCell::default(),
                    next: Cell::new(ptr::null()),
                    bytecode,
                    targets: Targets::new(self.tiers.has_jit()),
                    code: Cell::new(ptr::null()),
                    escapes: lambda.escapes,
                    is_top_level: codes.is_empty(),
                    span: source.span,
                    unit: Rc::downgrade(&unit),
                    spans: source.spans,
                    sources: Rc::clone(&sources),
                    text: texts.as_mut().and_then(Iterator::next).map(Box::new),
                    live: RefCell::default(),
                };
                // SAFETY: the unit keeps the clause, and lives to the end of this function.
                let clause = unsafe { &*unit.keep(rt, clause, bytes) };
                own.last().inspect(|previous| previous.next.set(clause));
                own.push(clause);
                links.push((clause, source.links));
            }
            let first = own.first().map_or(ptr::null(), |&clause| ptr::from_ref(clause).cast());
            let body = Body::Bytecode {
                name: lambda.name,
                clauses: first,
                is_parameter: lambda.is_parameter,
            };
            let code = unit.code(rt, lambda.captured.len() as u32, body);
            own.iter().for_each(|clause| clause.code.set(code));
            codes.push(code);
            clauses.push(own);
        }

        for (clause, links) in links {
            for (slot, link) in clause.bytecode.slots.iter().zip(links) {
                slot.link.set(match link {
                    LinkTarget::None => Slot::NO_CALLEE,
                    LinkTarget::Primitive(primitive) => {
                        if primitive.enables_diversion() {
                            self.tiers.expect_diversions();
                        }
                        ptr::from_ref(primitive) as usize
                    }
                    LinkTarget::Lambda(lambda) => codes[lambda] as usize,
                    LinkTarget::Clause { lambda, clause } => {
                        ptr::from_ref(clauses[lambda][clause]) as usize
                    }
                });
            }
        }
        // SAFETY: the codes belong to `unit`.
        let closure = |lambda: usize| unsafe { rt.procedure(&*codes[lambda], &[]) }.into();
        compiled.closures.into_iter().for_each(|(cell, lambda)| rt.set_cell(cell, closure(lambda)));
        let main = rt.handle(closure(0));
        if self.tiers.has_jit() {
            let codes = codes.iter().map(|&code| (code as usize, Occupant::Code));
            let clauses = clauses.iter().flatten().map(|it| (it.reference().0, Occupant::Clause));
            let addresses: Vec<_> = codes.chain(clauses).collect();
            self.live.0.borrow_mut().extend(addresses.iter().copied());
            unit.keep(rt, Registration(self.live.clone(), addresses), 0);
        }
        Ok(main)
    }
}
