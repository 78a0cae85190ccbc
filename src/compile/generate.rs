//! Emits the instructions of each expression, driven by what becomes of its value.
//!
//! Invariant: registers are taken and given back like a stack, and an expression writes its
//! destination only as its last step. So the destination may be a register that it still reads.

use kont_abi::bytecode::{Bytecode, Slot};
use kont_abi::context::CellId;
use kont_abi::instruction::{Instr, Reg, Window};
use kont_abi::locals::{Local, Locals, Scope};
use kont_abi::word;
use rustc_hash::FxHashMap;

use super::assemble::{Assembler, Label, Line};
use super::bind::Home;
use super::captures::Captures;
use super::locals::Visible;
use super::variables::{VarId, Variables};
use super::{Clause, Compiled, Lambda, LinkTarget, NewCell, Refusal};
use crate::runtime::{Runtime, Span, Value};
use crate::syntax::core::{self, Expr, NodeId, Program, deeper};

/// What becomes of an expression's value.
#[derive(Clone, Copy)]
pub enum Destination {
    Return,
    /// It goes to a register or is dropped. Then control goes to a label, or falls through.
    Store(Option<Reg>, Option<Label>),
    Test {
        yes: Label,
        no: Label,
    },
}

impl Destination {
    pub const DROP: Destination = Destination::Store(None, None);

    pub fn into(dst: Reg) -> Destination {
        Destination::Store(Some(dst), None)
    }
}

/// A value that is known when the program is loaded.
#[derive(Clone, Copy)]
pub enum Constant {
    Bits(i32),
    Cell(CellId),
}

impl Constant {
    pub const UNSPECIFIED: Constant = Constant::Bits(word::UNSPECIFIED as i32);
}

/// The clause that is being generated.
#[derive(Default)]
pub struct ClauseState {
    pub assembler: Assembler,
    /// The first free register, and the most that were ever taken.
    pub free: usize,
    pub size: usize,
    pub registers: FxHashMap<VarId, Reg>,
    pub captured: FxHashMap<VarId, u16>,
    /// For the debugger: the variables so far, and those in scope.
    pub locals: Vec<Local>,
    pub scope: Scope,
}

pub struct Generator<'a> {
    pub rt: &'a Runtime,
    pub program: &'a Program,
    pub variables: &'a Variables,
    pub captures: &'a Captures,
    pub homes: Vec<Home>,
    pub frame: ClauseState,
    pub output: Compiled,
    /// The place of the instructions that are emitted now.
    pub span: Span,
    /// The variables in scope that the debugger shows, if the program is compiled for it.
    pub visible: Option<Visible>,
    new_cell: NewCell<'a>,
    cells: FxHashMap<Value<'a>, CellId>,
    refusal: Option<Refusal>,
}

impl<'a> Generator<'a> {
    pub fn new(
        rt: &'a Runtime,
        program: &'a Program,
        variables: &'a Variables,
        captures: &'a Captures,
        new_cell: NewCell<'a>,
    ) -> Self {
        Generator {
            rt,
            program,
            variables,
            captures,
            homes: vec![Home::Plain; variables.all.len()],
            frame: ClauseState::default(),
            output: Compiled::default(),
            span: program[program.root].span,
            visible: program.keeps_locals.then(|| Visible::new(program)),
            new_cell,
            cells: FxHashMap::default(),
            refusal: None,
        }
    }

    pub fn run(mut self) -> Result<Compiled, Refusal> {
        self.output.lambdas.push(Lambda::default());
        let main =
            core::Clause { parameters: Vec::new(), has_rest: false, body: self.program.root };
        let clause = self.clause(&main, 0, ClauseState::default());
        self.output.lambdas[0].clauses.push(clause);
        self.refusal.map_or(Ok(self.output), Err)
    }

    /// Generates a clause whose first parameter is the variable `first`.
    pub fn clause(&mut self, clause: &core::Clause, first: VarId, frame: ClauseState) -> Clause {
        let outer = std::mem::replace(&mut self.frame, frame);
        let count = clause.parameters.len();
        self.take_register();
        let parameters = self.take_window(count);
        self.bind_window(first, parameters);
        self.inherit_scope();
        self.body(first..first + count, clause.body, Destination::Return);
        let frame = std::mem::replace(&mut self.frame, outer);
        let lines = frame.assembler.finish();
        let slots = lines.iter().map(|line| Slot::new(line.instr)).collect();
        let (spans, links) = lines.iter().map(|line| (line.span, line.link)).unzip();
        let locals = self.visible.as_ref().map(|_| Locals {
            variables: frame.locals,
            scopes: lines.iter().map(|line| line.scope).collect(),
        });
        let bytecode = Bytecode::new(slots, frame.size, count, clause.has_rest).with_locals(locals);
        Clause { bytecode, spans, links, parameters: clause.parameters.clone(), span: self.span }
    }

    /// Notes the first limit that the program passes. Generation goes on, and its result is dropped.
    pub fn refuse(&mut self, reason: impl Into<String>) {
        self.refusal.get_or_insert((self.span, reason.into()));
    }

    pub fn has_refused(&self) -> bool {
        self.refusal.is_some()
    }

    pub fn take_register(&mut self) -> Reg {
        self.take_window(1).first
    }

    pub fn take_window(&mut self, mut count: usize) -> Window {
        if self.frame.free + count > Reg::LIMIT {
            let limit = Reg::LIMIT;
            self.refuse(format!(
                "a procedure may hold at most {limit} variables and operands at once"
            ));
            (self.frame.free, count) = (0, count.min(Reg::LIMIT));
        }
        let first = Reg::new(self.frame.free);
        self.frame.free += count;
        self.frame.size = self.frame.size.max(self.frame.free);
        Window { first, count: count as u16 }
    }

    pub fn emit(&mut self, instr: Instr) {
        self.emit_linked(instr, LinkTarget::None);
    }

    pub fn emit_linked(&mut self, instr: Instr, link: LinkTarget) {
        self.frame.assembler.lines.push(Line {
            instr,
            span: self.span,
            link,
            scope: self.frame.scope,
        });
    }

    pub fn copy(&mut self, dst: Reg, src: Reg) {
        if dst != src {
            self.emit(Instr::Move { dst, src });
        }
    }

    pub fn new_cell(&mut self, value: Value) -> CellId {
        (self.new_cell)(value).unwrap_or_else(|_| {
            self.refuse("too many constants and global variables");
            CellId(0)
        })
    }

    pub fn constant(&mut self, value: Value<'a>) -> Constant {
        // A symbol gets a cell even when its bits are used, which keeps its name alive.
        let bits = i32::try_from(value.bits() as i64).ok().filter(|_| !value.is_pointer());
        if let (Some(bits), None) = (bits, value.as_symbol()) {
            return Constant::Bits(bits);
        }
        let cell = self.cells.get(&value).copied().unwrap_or_else(|| self.new_cell(value));
        self.cells.insert(value, cell);
        bits.map_or(Constant::Cell(cell), Constant::Bits)
    }

    /// The node's value, if it takes no instruction to compute.
    pub fn constant_of(&mut self, node: NodeId) -> Option<Constant> {
        match self.program[node].expr {
            Expr::Constant(at) => {
                Some(self.constant(self.program.constants[at as usize].get(self.rt)))
            }
            Expr::Primitive(primitive) => {
                Some(self.constant(self.rt.primitive_procedure(primitive)))
            }
            Expr::Local(_) => self.homes[self.variables.of(node)].constant(),
            _ => None,
        }
    }

    pub fn deliver_constant(&mut self, constant: Constant, destination: Destination) {
        match (destination, constant) {
            (Destination::Store(None, next), _) => self.proceed(next),
            (Destination::Test { no, .. }, Constant::Bits(bits)) if bits == word::FALSE as i32 => {
                self.proceed(Some(no));
            }
            (Destination::Test { yes, .. }, _) => self.proceed(Some(yes)),
            (_, Constant::Bits(bits)) => {
                self.produce(destination, |dst| Instr::Immediate { dst, bits })
            }
            (_, Constant::Cell(cell)) => {
                self.produce(destination, |dst| Instr::Constant { dst, cell })
            }
        }
    }

    pub fn proceed(&mut self, next: Option<Label>) {
        if let Some(to) = next {
            self.emit(Instr::Jump { to });
        }
    }

    /// Sends the value in `src` to its destination.
    pub fn deliver(&mut self, src: Reg, destination: Destination) {
        match destination {
            Destination::Return => self.emit(Instr::Return { src }),
            Destination::Store(dst, next) => {
                self.copy(dst.unwrap_or(src), src);
                self.proceed(next);
            }
            Destination::Test { yes, no } => {
                self.emit(Instr::If { when: false, test: src, to: no });
                self.proceed(Some(yes));
            }
        }
    }

    /// The register in which to compute a value with this destination.
    pub fn destination(&mut self, destination: Destination) -> Reg {
        if let Destination::Store(Some(dst), _) = destination { dst } else { self.take_register() }
    }

    pub fn produce(&mut self, destination: Destination, instr: impl FnOnce(Reg) -> Instr) {
        self.produce_linked(destination, LinkTarget::None, instr);
    }

    pub fn produce_linked(
        &mut self,
        destination: Destination,
        link: LinkTarget,
        instr: impl FnOnce(Reg) -> Instr,
    ) {
        let dst = self.destination(destination);
        self.emit_linked(instr(dst), link);
        self.deliver(dst, destination);
    }

    /// Runs `generate` with a destination that does not fall through, for a form with several ends.
    pub fn joining(
        &mut self,
        destination: Destination,
        generate: impl FnOnce(&mut Self, Destination),
    ) {
        if let Destination::Store(dst, None) = destination {
            let join = self.frame.assembler.label();
            generate(self, Destination::Store(dst, Some(join)));
            self.frame.assembler.place(join);
        } else {
            generate(self, destination);
        }
    }

    /// A register that holds the node's value until the current expression is done.
    pub fn operand(&mut self, node: NodeId) -> Reg {
        self.register_of(node).unwrap_or_else(|| {
            let dst = self.take_register();
            self.expression(node, Destination::into(dst));
            dst
        })
    }

    /// The register of a node that reads an unassigned variable of this frame.
    pub fn register_of(&self, node: NodeId) -> Option<Reg> {
        let Expr::Local(_) = self.program[node].expr else { return None };
        let var = self.variables.of(node);
        let reg = self.frame.registers.get(&var).copied();
        reg.filter(|_| !self.variables.all[var].assigned && !self.is_boxed(var))
    }

    /// Evaluates the nodes into neighbouring registers.
    pub fn window(&mut self, nodes: &[NodeId]) -> Window {
        let window = self.take_window(nodes.len());
        let end = self.frame.free;
        for (&node, dst) in nodes.iter().zip(window.iter()) {
            // The registers of the later operands are still free.
            self.frame.free = dst.index() + 1;
            self.expression(node, Destination::into(dst));
        }
        self.frame.free = end;
        window
    }

    pub fn expression(&mut self, node: NodeId, destination: Destination) {
        let outer = (self.frame.free, std::mem::replace(&mut self.span, self.program[node].span));
        deeper(|| self.dispatch(node, destination));
        (self.frame.free, self.span) = outer;
    }

    fn dispatch(&mut self, node: NodeId, destination: Destination) {
        if let Some(constant) = self.constant_of(node) {
            return self.deliver_constant(constant, destination);
        }
        match &self.program[node].expr {
            Expr::Constant(_) | Expr::Primitive(_) => unreachable!("these are constants"),
            Expr::Local(_) => self.read(self.variables.of(node), destination),
            Expr::Global(global) => {
                self.produce(destination, |dst| Instr::Global { dst, cell: global.0 })
            }
            Expr::SetLocal(_, value) => {
                self.assign(self.variables.of(node), *value);
                self.deliver_constant(Constant::UNSPECIFIED, destination);
            }
            expr @ (Expr::SetGlobal(global, value) | Expr::Define(global, value)) => {
                let (src, cell) = (self.operand(*value), global.0);
                self.emit(match expr {
                    Expr::Define(..) => Instr::Define { src, cell },
                    _ => Instr::SetGlobal { src, cell },
                });
                self.deliver_constant(Constant::UNSPECIFIED, destination);
            }
            &Expr::If { test, then, otherwise } => {
                self.conditional(test, then, otherwise, destination)
            }
            Expr::Sequence(nodes) => {
                let (last, before) = nodes.split_last().expect("a sequence is never empty");
                before.iter().for_each(|&node| self.expression(node, Destination::DROP));
                self.expression(*last, destination);
            }
            Expr::Lambda(_) => self.anonymous(node, destination),
            Expr::Fix { procedures, body, .. } => self.fix(node, procedures, *body, destination),
            Expr::Call { operator, operands } => self.call(*operator, operands, destination),
        }
    }

    fn conditional(
        &mut self,
        test: NodeId,
        then: NodeId,
        otherwise: NodeId,
        destination: Destination,
    ) {
        let (yes, no) = (self.frame.assembler.label(), self.frame.assembler.label());
        self.expression(test, Destination::Test { yes, no });
        self.joining(destination, |this, destination| {
            for (label, arm) in [(yes, then), (no, otherwise)] {
                this.frame.assembler.place(label);
                this.expression(arm, destination);
            }
        });
    }
}
