//! From bytecode and its profile to ir.
//!
//! The builder runs the bytecode abstractly, with an ir value in each register. It inlines as it
//! goes, because what it knows of a value decides which procedure a call reaches.
//!
//! Invariant: a guard resumes at the path's *checkpoint*, a state since which nothing has happened
//! that a program could see. Many guards share one, so they share their exit too; the interpreter
//! then repeats a few pure instructions, and its profile learns why the guard failed.

mod arithmetic;
mod bits;
mod branches;
mod calls;
mod chars;
mod containers;
mod emit;
mod equivalence;
mod fixnums;
mod flonums;
mod foreign;
mod inlining;
mod instruction;
mod packed;
mod plan;
mod ports;
mod primitives;
mod records;
mod spread;
mod strings;
mod vectors;
mod walk;
mod wide;

use std::rc::Rc;

use kont_abi::bytecode::Bytecode;
use kont_abi::instruction::Reg;
use kont_abi::random::Random;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{BlockId, Function, StateId, Type, Value};
use crate::{ClauseRef, Entry, Options, Pass, Place, Speculation, World};
use plan::Plan;

/// No function grows past so many instructions. It is left to the interpreter instead.
const MAX_INSTRUCTIONS: usize = 60_000;
/// Nor is a clause compiled whose frames are this much work to copy at every branch.
const MAX_SLOTS_TIMES_REGISTERS: usize = 20_000_000;
const MAX_LOOP_DEPTH: usize = 40;

/// A way through the code, up to the end of a block that is still open.
#[derive(Clone, Copy)]
struct Path {
    block: BlockId,
    checkpoint: Option<StateId>,
    frequency: f32,
}

/// One of the ways in which a call or a primitive gives its result.
type Outcome = (Path, Value);

/// A path that waits at the start of a block of bytecode.
struct Edge {
    path: Path,
    registers: Vec<Value>,
}

/// A clause that is being built: the function's own, or an inlined one.
struct Activation<'a> {
    clause: ClauseRef,
    code: &'a Bytecode,
    plan: Rc<Plan>,
    speculation: Speculation,
    /// Whether it is inlined with a known procedure among its arguments.
    takes_procedure: bool,
    /// The frames that wait for its result. With none, it returns from the function.
    caller: Option<StateId>,
    registers: Vec<Value>,
    pc: usize,
    /// By the block of the plan.
    pending: Vec<Vec<Edge>>,
    /// The loops that are being built: the head in the plan, its block, and its parameters.
    open_loops: Vec<(usize, BlockId, Vec<Reg>)>,
    outcomes: Vec<Outcome>,
    /// When only the base case is inlined: the paths that must make the call after all.
    declined: Option<Vec<Path>>,
}

struct Builder<'a, 'w> {
    world: &'w mut dyn World<'a>,
    function: Function,
    /// `None` where no way leads.
    path: Option<Path>,
    /// The innermost last.
    activations: Vec<Activation<'a>>,
    plans: FxHashMap<ClauseRef, Rc<Plan>>,
    /// While a fast path has a slow one to fall back on: the paths that have missed it.
    misses: Option<Vec<Path>>,
    /// The boxes of results that have always tagged themselves so far.
    self_tagging: FxHashSet<Value>,
    /// The limbs of each integer that has been computed in them.
    wides: FxHashMap<Value, wide::Wide>,
    /// Under `--stress deopt`, what places the exits.
    stress: Option<Random>,
    /// If the innermost loop that is being built has mostly taken many turns: its first value.
    long_loop: Option<Value>,
    is_too_large: bool,
}

/// `None` means that the clause is too large.
pub fn build(
    world: &mut dyn World,
    clause: ClauseRef,
    entry: Entry,
    mut options: Options,
) -> Option<Function> {
    let (code, start) = (world.bytecode(clause), Place { clause, pc: entry.pc() });
    if code.slots.len() * code.registers > MAX_SLOTS_TIMES_REGISTERS {
        return None;
    }
    let plan = Plan::new(world, clause, start.pc);
    // Only calls are counted, so a long loop would never show how hot it is.
    options.lean_counter.take_if(|_| entry != Entry::Call || plan.has_long_loop);
    if options.lean_counter.is_some() {
        Pass::COPYING.into_iter().for_each(|pass| options.disabled.insert(pass));
    }
    let mut builder = Builder {
        world,
        function: Function::new(start, entry, options),
        path: Some(Path { block: Function::ENTRY, checkpoint: None, frequency: 1.0 }),
        activations: Vec::new(),
        plans: FxHashMap::default(),
        misses: None,
        self_tagging: FxHashSet::default(),
        wides: FxHashMap::default(),
        stress: options.stress.map(Random),
        long_loop: None,
        is_too_large: false,
    };
    builder.plans.insert(clause, Rc::new(plan));
    let incoming: Vec<Reg> = match entry {
        Entry::Call => (0..=code.parameters).map(Reg::new).collect(),
        Entry::Rest(count) => (0..=count).map(Reg::new).collect(),
        Entry::Resume(pc) => code.live_at(pc).iter().collect(),
    };
    let parameter = |reg: Reg| (reg, builder.function.add_parameter(Function::ENTRY, Type::ANY));
    let mut registers: Vec<(Reg, Value)> = incoming.into_iter().map(parameter).collect();
    if let Entry::Rest(_) = entry {
        let rest: Vec<Value> = registers.drain(code.parameters..).map(|(_, value)| value).collect();
        registers.push((Reg::new(code.parameters), builder.list(&rest)));
    }
    builder.activate(start, &registers, None, false);
    (!builder.is_too_large).then_some(builder.function)
}

impl<'a> Builder<'a, '_> {
    fn frame(&mut self) -> &mut Activation<'a> {
        self.activations.last_mut().expect("a clause is being built")
    }

    fn place(&mut self) -> Place {
        Place { clause: self.frame().clause, pc: self.frame().pc }
    }

    fn get(&mut self, reg: Reg) -> Value {
        self.frame().registers[reg.index()]
    }

    fn set(&mut self, reg: Reg, value: Value) {
        self.frame().registers[reg.index()] = value;
    }

    fn is_on(&self, pass: Pass) -> bool {
        !self.function.options.disabled.contains(pass)
    }

    fn plan(&mut self, clause: ClauseRef) -> Rc<Plan> {
        let world = &mut *self.world;
        self.plans.entry(clause).or_insert_with(|| Rc::new(Plan::new(world, clause, 0))).clone()
    }

    fn remember_name(&mut self, clause: ClauseRef) {
        let Options { keep_ir, keep_stages, validate, .. } = self.function.options;
        if keep_ir || keep_stages || validate {
            self.function.names.insert(clause, self.world.name(clause));
        }
    }

    /// Builds a clause from `start`, on the current path.
    fn activate(
        &mut self,
        start: Place,
        registers: &[(Reg, Value)],
        caller: Option<StateId>,
        only_base_case: bool,
    ) -> Activation<'a> {
        let (code, plan) = (self.world.bytecode(start.clause), self.plan(start.clause));
        self.remember_name(start.clause);
        // An exit in inlined code counts against the function that holds it.
        let least = self.activations.first().map_or(Speculation::Full, |root| root.speculation);
        let dead = self.function.fixnum(0);
        self.activations.push(Activation {
            clause: start.clause,
            code,
            speculation: self.world.speculation(start.clause).max(least),
            takes_procedure: !self.activations.is_empty() && self.takes_procedure(registers),
            caller,
            registers: vec![dead; code.registers],
            pc: start.pc,
            pending: plan.blocks.iter().map(|_| Vec::new()).collect(),
            plan,
            open_loops: Vec::new(),
            outcomes: Vec::new(),
            declined: only_base_case.then(Vec::new),
        });
        registers.iter().for_each(|&(reg, value)| self.set(reg, value));
        self.go_to(start.pc);
        self.walk(None, 0);
        self.activations.pop().expect("pushed above")
    }
}
