//! Calls of procedures and of the runtime's helpers, and the ways out of a function.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, TrapCode, types};
use cranelift_codegen::isa::CallConv;
use kont_abi::context::{CodeHead, Context, ENTRIES, REGISTER_ARGUMENTS};
use kont_abi::object::WORD_BYTES;
use kont_abi::word;

use super::Lowerer;
use super::homes::{argument, flags};
use super::liveness::spills;
use super::memory::Heap;
use crate::ir::{Callee, Inst, Op, Type, Value};
use crate::processor::Jump;
use crate::{PrimitiveRef, Site, SiteKind, Stub, Target};

/// The most doubles that are parked around one call. Few loops have more in registers.
const MAX_PARKED: usize = 16;

/// What a direct call in Cranelift's function stands for: its target, unless the closure gives that,
/// and the jump that it is to become.
pub type Import = (Option<Target>, Option<Jump>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Convention {
    /// A seventh argument would travel on the stack and move the return address, so there is none.
    Scheme,
    Helper,
    /// A cold call that costs the code around it no saves.
    Preserving,
}

impl Convention {
    pub fn signature(self, arguments: usize) -> clif::Signature {
        let (convention, results) = match self {
            Convention::Scheme => (CallConv::Tail, 1),
            Convention::Helper => (CallConv::SystemV, 1),
            Convention::Preserving => (CallConv::PreserveAll, 0),
        };
        let words = |count: usize| vec![AbiParam::new(types::I64); count];
        clif::Signature { params: words(arguments), returns: words(results), call_conv: convention }
    }

    fn of(target: Option<Target>) -> Convention {
        match target {
            Some(Target::Stub(Stub::Exit | Stub::Poll)) => Convention::Preserving,
            Some(Target::Stub(Stub::Capture | Stub::Throw) | Target::Primitive(..)) => {
                Convention::Helper
            }
            Some(Target::Clause(_) | Target::EntryStub(_) | Target::GenericEntry(_)) | None => {
                Convention::Scheme
            }
        }
    }
}

/// A name that the relocations of the compiled function will give as `index`.
pub fn name(function: &mut clif::Function, index: usize) -> clif::ExternalName {
    let name = clif::UserExternalName::new(0, index as u32);
    clif::ExternalName::user(function.declare_imported_user_function(name))
}

/// The runtime keeps every target within reach of a direct call.
pub fn import_function(
    function: &mut clif::Function,
    index: usize,
    signature: clif::SigRef,
) -> clif::FuncRef {
    let name = name(function, index);
    function.import_function(clif::ExtFuncData {
        name,
        signature,
        colocated: true,
        patchable: false,
    })
}

/// The offset in a procedure's code of its entry for so many arguments.
fn entry_offset(count: usize) -> usize {
    offset_of!(CodeHead, entries) + count.min(ENTRIES - 1) * WORD_BYTES
}

impl Lowerer<'_> {
    fn signature(&mut self, convention: Convention, arguments: usize) -> clif::SigRef {
        let function = &mut *self.builder.func;
        *self
            .signatures
            .entry((convention, arguments))
            .or_insert_with(|| function.import_signature(convention.signature(arguments)))
    }

    fn import(&mut self, import: Import, arguments: usize) -> clif::FuncRef {
        let signature = self.signature(Convention::of(import.0), arguments);
        let (function, targets) = (&mut *self.builder.func, &mut self.output.targets);
        *self.imports.entry((import, arguments)).or_insert_with(|| {
            targets.push(import);
            import_function(function, targets.len() - 1, signature)
        })
    }

    /// Gives the result, if the stub has one.
    pub(super) fn call_stub(
        &mut self,
        stub: Stub,
        args: &[clif::Value],
        site: Site,
    ) -> Option<clif::Value> {
        self.call_helper(Target::Stub(stub), args, site)
    }

    fn call_helper(
        &mut self,
        target: Target,
        args: &[clif::Value],
        site: Site,
    ) -> Option<clif::Value> {
        let callee = self.import((Some(target), None), args.len());
        let call = self.builder.ins().call(callee, args);
        self.attach(call, site);
        self.context = None;
        self.builder.func.dfg.inst_results(call).first().copied()
    }

    pub(super) fn never_returns(&mut self) {
        self.builder.ins().trap(TrapCode::unwrap_user(1));
    }

    /// Emits a call that the processor's module makes a jump of.
    fn go_for_good(&mut self, target: Option<Target>, jump: Jump, args: &[clif::Value]) {
        let (callee, end) = (self.import((target, Some(jump)), args.len()), self.new_block());
        self.builder.ins().call(callee, args);
        (0..self.processor.jump_padding()).for_each(|_| _ = self.builder.ins().debugtrap());
        // Cranelift would move this block out of line if it ended in the trap itself.
        self.jump(end, &[]);
        self.start_block(end, true);
        self.never_returns();
    }

    /// Puts values in the argument area, each at its own index.
    fn pass_in_area(&mut self, values: &[Value], from: usize) {
        for (at, &value) in values.iter().enumerate().skip(from) {
            let value = self.get(value);
            self.store_context(argument(at), value);
        }
    }

    /// A primitive never collects, so values may stay in registers across it.
    pub(super) fn primitive(&mut self, primitive: PrimitiveRef, value: Value) -> clif::Value {
        let (inst, mut held) = (&self.function[value], Vec::new());
        self.pass_in_area(&inst.args, 0);
        if spills(self.function, value) {
            self.function.each_state_use(inst.state, &mut |used| held.push(used));
            held.retain(|&used| !self.function[used].op.floats());
            held.sort_unstable();
            held.dedup();
            held.iter().for_each(|&used| self.spill(used));
        }
        let site = Site { kind: SiteKind::Primitive, ..self.traced_site(&held, value) };
        let target = Target::Primitive(primitive, inst.args.len());
        let parked = if self.is_cold { self.park_doubles(inst.args.len()) } else { Vec::new() };
        let result = self.call_helper(target, &[], site).expect("a result");
        parked.into_iter().for_each(|(double, offset)| self.unpark(double, offset));
        result
    }

    fn unpark(&mut self, double: Value, offset: usize) {
        let context = self.context();
        let register = self.builder.ins().load(types::F64, flags(), context, offset as i32);
        self.homes.of(double).register = Some(register);
    }

    /// Stores the doubles that are in registers in the argument area, from index `from` on, and gives
    /// each with its offset. No register keeps a double across a call of C. So Cranelift would keep it on
    /// the stack all through a loop, for the sake of a call that is seldom made. A primitive leaves the
    /// area beyond its arguments alone.
    fn park_doubles(&mut self, from: usize) -> Vec<(Value, usize)> {
        let at_hand = self.homes.0.iter().filter(|(_, home)| home.register.is_some());
        let mut doubles: Vec<Value> = at_hand.map(|(&value, _)| value).collect();
        doubles.retain(|&value| self.function[value].ty == Type::DOUBLE);
        doubles.sort_unstable();
        let offsets = (from..from + MAX_PARKED).map(argument);
        let parked: Vec<(Value, usize)> = doubles.into_iter().zip(offsets).collect();
        for &(double, offset) in &parked {
            let register = self.get(double);
            self.store_context(offset, register);
        }
        parked
    }

    pub(super) fn capture(&mut self, inst: &Inst) -> clif::Value {
        let site = self.describe(inst.state).0;
        self.call_stub(Stub::Capture, &[], site).expect("a result")
    }

    /// Gives the registers of a call, and stores what else it passes.
    fn prepare(&mut self, callee: Callee, operands: &[Value]) -> Vec<clif::Value> {
        let count = operands.len() - 1;
        self.pass_in_area(&operands[1..], REGISTER_ARGUMENTS);
        let registers = self.get_all(&operands[..=count.min(REGISTER_ARGUMENTS)]);
        let Callee::Unknown(site) = callee else { return registers };
        let site = self.builder.ins().iconst(types::I32, i64::from(site));
        self.store_context(offset_of!(Context, call_site), site);
        if count > REGISTER_ARGUMENTS {
            let count = self.word(count as u64);
            self.store_context(offset_of!(Context, argument_count), count);
        }
        registers
    }

    pub(super) fn call(&mut self, callee: Callee, value: Value) -> clif::Value {
        let (inst, live) = (&self.function[value], self.liveness.across[&value].clone());
        // An operand's slot may be one that is about to be written.
        for &arg in inst.args.iter().filter(|&&arg| !self.function[arg].op.floats()) {
            self.get(arg);
        }
        live.iter().for_each(|&value| self.spill(value));
        let registers = self.prepare(callee, &inst.args);
        self.homes.0.clear();
        self.homes.0.extend(
            live.iter()
                .map(|&value| (value, super::homes::Home { register: None, is_in_slot: true })),
        );
        let site = Site { kind: SiteKind::Call, ..self.traced_site(&live, value) };
        let call = match callee {
            Callee::Clause(clause) => {
                let callee = self.import((Some(Target::Clause(clause)), None), registers.len());
                self.builder.ins().call(callee, &registers)
            }
            Callee::Unknown(_) => {
                let (signature, entry) = self.entry_of(&registers, inst.args.len() - 1);
                self.builder.ins().call_indirect(signature, entry, &registers)
            }
        };
        self.attach(call, site);
        self.context = None;
        self.builder.func.dfg.first_result(call)
    }

    /// Where a call with so many arguments enters the closure in the first register.
    fn entry_of(&mut self, registers: &[clif::Value], count: usize) -> (clif::SigRef, clif::Value) {
        let code = self.first_word(registers[0], word::PROCEDURE);
        let entry = self.builder.ins().load(types::I64, flags(), code, entry_offset(count) as i32);
        (self.signature(Convention::Scheme, registers.len()), entry)
    }

    fn tail_call(&mut self, callee: Callee, operands: &[Value]) {
        let (registers, count) = (self.prepare(callee, operands), operands.len() - 1);
        match (callee, self.processor.convention().supports_tail_calls()) {
            (Callee::Clause(clause), true) => {
                let callee = self.import((Some(Target::Clause(clause)), None), registers.len());
                self.builder.ins().return_call(callee, &registers);
            }
            (Callee::Unknown(_), true) => {
                let (signature, entry) = self.entry_of(&registers, count);
                self.builder.ins().return_call_indirect(signature, entry, &registers);
            }
            (Callee::Clause(clause), false) => {
                self.go_for_good(Some(Target::Clause(clause)), Jump::TailCall, &registers);
            }
            (Callee::Unknown(_), false) => {
                self.go_for_good(None, Jump::TailCallUnknown(entry_offset(count)), &registers);
            }
        }
    }

    /// The site of the instruction `at`, with the slots among these values' that the collector
    /// must visit.
    fn traced_site(&self, values: &[Value], at: Value) -> Site {
        let is_traced = |value: &&Value| {
            self.function[**value].ty.may_be(Type::POINTER | Type::SYMBOL)
                && self.homes.0[*value].is_in_slot
        };
        let mut traced: Vec<Value> = values.iter().filter(is_traced).copied().collect();
        let weak = self.put_weak_last(&mut traced, at);
        let live = traced.into_iter().map(|value| self.slot(value)).collect();
        Site { live, weak, ..self.describe(self.function[at].state).0 }
    }

    /// Gives their number.
    fn put_weak_last(&self, values: &mut [Value], at: Value) -> usize {
        values.sort_by_key(|&value| self.liveness.is_weak(value, at));
        values.iter().filter(|&&value| self.liveness.is_weak(value, at)).count()
    }

    pub(super) fn poll(&mut self, heap: bool, value: Value) -> Option<clif::Value> {
        let is_due = if heap {
            let (top, limit) =
                (self.heap_top(), self.load_context(offset_of!(Context, heap_limit)));
            self.builder.ins().icmp(IntCC::UnsignedGreaterThan, top, limit)
        } else {
            self.load_context(offset_of!(Context, interrupt))
        };
        let live = self.liveness.across[&value].clone();
        let is_moved = |value: &Value| {
            self.function[*value].ty.may_be(Type::POINTER | Type::SYMBOL)
                && self.homes.0[value].register.is_some()
        };
        let mut moved: Vec<Value> = live.iter().copied().filter(is_moved).collect();
        let saved_weak = self.put_weak_last(&mut moved, value);
        let (mut before, [cold, join]) = (self.get_all(&moved), [(); 2].map(|()| self.new_block()));
        before.extend(heap.then(|| self.heap_top()));
        let before: Vec<clif::BlockArg> = before.into_iter().map(Into::into).collect();
        self.builder.ins().brif(is_due, cold, &[], join, &before);

        let site = Site { saved: moved.len(), saved_weak, ..self.traced_site(&live, value) };
        self.aside(cold, |this| {
            this.pass_in_area(&moved, 0);
            this.call_stub(Stub::Poll, &[], site);
            let mut after: Vec<clif::Value> =
                (0..moved.len()).map(|at| this.load_context(argument(at))).collect();
            after.extend(heap.then(|| this.heap_top()));
            this.jump(join, &after);
        });
        self.start_block(join, false);
        for value in moved {
            self.homes.of(value).register = Some(self.builder.append_block_param(join, types::I64));
        }
        self.heap = heap.then(|| Heap::at(self.builder.append_block_param(join, types::I64)));
        None
    }

    pub(super) fn leave(&mut self, inst: &Inst) -> Option<clif::Value> {
        match inst.op {
            Op::Return => {
                let result = self.get(inst.args[0]);
                self.builder.ins().return_(&[result]);
            }
            Op::TailCall(callee) => self.tail_call(callee, &inst.args),
            Op::Throw => {
                let args = self.get_all(&inst.args);
                self.go_for_good(Some(Target::Stub(Stub::Throw)), Jump::Throw, &args);
            }
            _ => {
                let exit = self.exit(inst.state);
                self.jump(exit, &[]);
            }
        }
        None
    }
}
