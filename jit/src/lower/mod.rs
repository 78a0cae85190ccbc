//! From the ir to Cranelift's, and on to machine code.
//!
//! Cranelift only selects instructions and allocates registers: its optimiser is off. It knows
//! nothing of a moving collector, so this module must be sure that no value, and no address
//! derived from one, stays in a register across a safepoint.
//!
//! Invariant: across a Scheme call, every live value is in a slot of our own and none is in a
//! register. So a waiting frame is described whole by its site, and can be traced, copied to the
//! heap or deoptimised without its code running. Callee-saved registers mean nothing to a caller.
//! Checked by [`validate`], in tests and under `--stress deopt`.

mod blocks;
mod calls;
mod elements;
mod finish;
mod foreign;
mod homes;
mod integers;
mod liveness;
mod marks;
mod memory;
mod scalar;
mod sites;
mod strides;
mod validate;

use bumpalo::Bump;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir as clif;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use kont_abi::word;
use rustc_hash::FxHashMap;

use crate::ir::{Function, Op, StateId, Value};
use crate::processor::{Isa, Processor};
use crate::{MachineCode, Site, passes};
use calls::Import;
pub(crate) use calls::{Convention, import_function, name};
use finish::Finished;
pub(crate) use finish::routine_of;
use homes::Homes;
use liveness::Liveness;

/// Optimises and lowers functions, one after the other.
pub struct Backend {
    arena: Bump,
    isa: &'static Isa,
    context: cranelift_codegen::Context,
    scratch: FunctionBuilderContext,
}

impl Backend {
    /// `None` where there is no [`Isa::host`].
    pub fn new() -> Option<Backend> {
        let isa = Isa::host()?;
        // Installing needs it, and should not have to wait for Cranelift on the VM's thread.
        isa.entry_stub_template();
        Some(Backend {
            arena: Bump::new(),
            isa,
            context: cranelift_codegen::Context::new(),
            scratch: Default::default(),
        })
    }

    /// `None` if the function is beyond Cranelift's limits.
    pub fn compile(&mut self, mut function: Function) -> Option<MachineCode> {
        passes::optimise(&mut function, &mut self.arena);
        let mut listing = function.options.keep_ir.then(|| function.to_string());
        let Finished { routine, entries, sites, mut assembly } =
            self.lower(self.isa, &function, &mut listing)?;
        if let Some(architecture) = function.options.list_for {
            assembly = self.lower(&Isa::typical(architecture)?, &function, &mut listing)?.assembly;
        }
        let (applied, dump) = (function.applied, function.dump);
        Some(MachineCode {
            obstacles: function.obstacles,
            routine,
            entries,
            sites,
            applied,
            is_lean: function.options.lean_counter.is_some(),
            listing,
            dump,
            assembly,
        })
    }

    fn lower(
        &mut self,
        isa: &Isa,
        function: &Function,
        listing: &mut Option<String>,
    ) -> Option<Finished> {
        self.context.clear();
        let builder = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
        let lowered =
            Lowerer::new(function, isa.processor, builder).run(isa.cranelift.frontend_config());
        if function.options.validate
            && let Err(errors) = validate::check(&self.context.func, &*isa.cranelift)
        {
            panic!("lowering is broken: {errors}\n{function}\n{}", self.context.func);
        }
        if function.options.keep_clif {
            *listing = Some(self.context.func.to_string());
        }
        self.context.compile(&*isa.cranelift, &mut ControlPlane::default()).ok()?;
        Some(finish::finish(isa, &self.context, lowered, function))
    }
}

/// What lowering leaves beside Cranelift's function.
struct Lowered {
    /// By the tags of their calls. Offsets in the frame are still those within our slot area.
    sites: Vec<Site>,
    /// By the index of their external names.
    targets: Vec<Import>,
    slots: Option<clif::StackSlot>,
}

struct Lowerer<'a> {
    function: &'a Function,
    processor: &'static dyn Processor,
    liveness: Liveness,
    builder: FunctionBuilder<'a>,
    output: Lowered,
    /// Where each live value is, at the end of the current block.
    homes: Homes,
    is_cold: bool,
    /// The instruction that is being lowered.
    current: Option<Value>,
    /// The context, and the top of the nursery, while they are at hand.
    context: Option<clif::Value>,
    heap: Option<memory::Heap>,
    imports: FxHashMap<(Import, usize), clif::FuncRef>,
    signatures: FxHashMap<(calls::Convention, usize), clif::SigRef>,
    /// The exits so far, by their state and the registers in which they find it.
    exits: FxHashMap<(StateId, Vec<Option<clif::Value>>), clif::Block>,
    pending_exits: Vec<sites::Exit>,
    /// Each provisional jump, with the block that continues its own.
    seams: Vec<(clif::Inst, clif::Block)>,
}

impl<'a> Lowerer<'a> {
    fn new(
        function: &'a Function,
        processor: &'static dyn Processor,
        mut builder: FunctionBuilder<'a>,
    ) -> Lowerer<'a> {
        let liveness = Liveness::new(function);
        // Locations are kept relative to the first, and an absent one would hide them all.
        builder.func.params.ensure_base_srcloc(clif::SourceLoc::new(0));
        let bytes = (liveness.slot_count * size_of::<u64>()) as u32;
        let area = clif::StackSlotData::new(clif::StackSlotKind::ExplicitSlot, bytes, 3);
        let slots = (bytes > 0).then(|| builder.create_sized_stack_slot(area));
        Lowerer {
            function,
            processor,
            liveness,
            builder,
            output: Lowered { sites: Vec::new(), targets: Vec::new(), slots },
            homes: Homes::default(),
            is_cold: false,
            current: None,
            context: None,
            heap: None,
            imports: FxHashMap::default(),
            signatures: FxHashMap::default(),
            exits: FxHashMap::default(),
            pending_exits: Vec::new(),
            seams: Vec::new(),
        }
    }

    /// Lowers anything but a jump or a branch.
    fn instruction(&mut self, value: Value) {
        self.begin(Some(value));
        let inst = &self.function[value];
        let args = &inst.args[..];
        if inst.state.is_some() || inst.op.moves_heap_top() {
            self.publish_heap_top();
        }
        let result = match inst.op {
            Op::Int(op) => Some(self.int(op, args)),
            Op::Checked(op) => Some(self.checked(op, inst)),
            Op::Rest(divisor) => Some(self.rest(args, divisor)),
            Op::Count(bits) => Some(self.count(bits, args[0])),
            Op::Float(op) => Some(self.float(op, args)),
            Op::IntToFloat | Op::FloatToInt => Some(self.convert(inst.op, args[0])),
            Op::Box => Some(self.box_double(args[0])),
            Op::Tag => Some(self.tag(inst)),
            Op::Unbox { boxed } => Some(self.unbox(inst, boxed)),
            Op::BoxInteger(_) => Some(self.box_integer(args)),
            Op::Limb { index, of, is_natural } => Some(self.limb(args[0], (index, of), is_natural)),
            Op::Select(test) => Some(self.select(test, args)),
            Op::Guard(test, wanted) => self.guard(test, wanted, inst),
            Op::Allocate(shape) => Some(self.allocate(shape, args)),
            Op::NewString => {
                let words = self.get_all(args);
                Some(self.bump(&words, word::OBJECT))
            }
            Op::ShortName(index) => Some(self.short_name(args[0], index)),
            Op::Load(field) => Some(self.load_field(field, args[0])),
            Op::Store { field, barrier } => self.store_field(field, barrier, args),
            Op::Length(kind) => Some(self.length(kind, args[0])),
            Op::LoadElement(kind) => {
                let slot = self.element(kind, args);
                Some(self.load_at(kind, slot, value))
            }
            Op::LoadAt { kind, displacement } => {
                let slot = self.address(args, displacement);
                Some(self.load_at(kind, slot, value))
            }
            Op::StoreAt { kind, displacement } => {
                let slot = self.address(args, displacement);
                self.store_at(kind, slot, args[2]);
                None
            }
            Op::LoadFlonum { boxed } => Some(self.load_flonum(inst, boxed)),
            Op::StoreFlonum { .. } => self.store_flonum(inst),
            Op::Copy => Some(self.get(args[0])),
            Op::Pack => Some(self.pack(value, args)),
            Op::Lane(lane) => Some(self.lane(args[0], lane)),
            Op::StoreElement { kind, barrier } => self.store_element(kind, barrier, args),
            Op::LoadPacked(packing) => Some(self.load_packed(packing, args)),
            Op::StorePacked(packing) => self.store_packed(packing, args),
            Op::LoadCell(cell) => Some(self.load_context(cell.offset())),
            Op::StoreCell(cell) => self.store_cell(cell, args[0]),
            Op::GateIsReady => Some(self.gate_is_ready()),
            Op::LoadForeign(kind) => Some(self.load_foreign(kind, args[0])),
            Op::StoreForeign(kind) => self.store_foreign(kind, args),
            Op::CallForeign(call) => Some(self.call_foreign(call, args)),
            Op::Primitive { primitive, .. } => Some(self.primitive(primitive, value)),
            Op::Call(callee) => Some(self.call(callee, value)),
            Op::Capture => Some(self.capture(inst)),
            Op::Poll { heap } => self.poll(heap, value),
            Op::Return | Op::TailCall(_) | Op::Throw | Op::Exit => self.leave(inst),
            Op::Constant(_)
            | Op::Pooled { .. }
            | Op::Virtual(_)
            | Op::Parameter
            | Op::Jump
            | Op::Branch(_)
            | Op::Switch(_) => {
                unreachable!("not an ordinary instruction")
            }
        };
        self.heap.take_if(|_| inst.op.moves_heap_top());
        if let Some(result) = result {
            self.homes.define(value, result);
        }
    }
}
