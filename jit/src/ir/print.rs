//! The ir as text. Values are numbered afresh and no address appears, so that a listing changes
//! only when the code does.

use std::cell::RefCell;
use std::fmt::{self, Display};

use bumpalo::Bump;
use kont_abi::word;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{BlockId, Callee, Field, Function, Op, Packing, Shape, StateId, Test, Type, Value};
use crate::ClauseRef;

/// The numbers under which values and blocks are printed. Listings that share them can be compared.
#[derive(Default)]
pub(crate) struct Names {
    values: RefCell<FxHashMap<Value, usize>>,
    blocks: FxHashMap<BlockId, usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Line {
    pub item: Item,
    pub text: String,
    /// The frames that it leaves with, or that wait while it runs. It may be empty.
    pub state: String,
    /// Whether it tests something, and exits if that fails.
    pub is_check: bool,
    pub is_in_loop: bool,
}

/// What a line shows, by a number that no pass changes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Block(u32),
    Instruction(u32),
}

struct Printer<'a> {
    function: &'a Function,
    names: &'a Names,
}

fn lower(name: impl fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

impl Printer<'_> {
    fn value(&self, value: Value) -> String {
        let inst = &self.function[value];
        match (inst.op, inst.ty) {
            (Op::Constant(bits), Type::INTEGER) => format!("{}i", bits as i64),
            (Op::Constant(bits), Type::DOUBLE) => format!("{:?}d", f64::from_bits(bits)),
            (Op::Constant(bits), Type::FIXNUM) => word::fixnum_value(bits).to_string(),
            (Op::Constant(bits), Type::TAGGED_FLONUM) => format!("{:?}", word::flonum_value(bits)),
            (Op::Constant(bits), Type::CHAR) => format!("#\\x{:x}", bits >> word::PAYLOAD_SHIFT),
            (Op::Constant(word::FALSE), _) => "#f".into(),
            (Op::Constant(word::TRUE), _) => "#t".into(),
            (Op::Constant(word::NIL), _) => "()".into(),
            (Op::Constant(_) | Op::Pooled { .. }, ty) => format!("<{ty:?}>"),
            (Op::Virtual(Shape::CALLERS), _) => "<callers>".into(),
            (Op::Virtual(shape), _) => format!("{}({})", self.shape(shape), self.list(&inst.args)),
            _ => {
                let mut numbers = self.names.values.borrow_mut();
                let next = numbers.len();
                format!("v{}", numbers.entry(value).or_insert(next))
            }
        }
    }

    fn list(&self, values: &[Value]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    fn shape(&self, shape: Shape) -> String {
        format!("{:?}", shape.ty())
    }

    fn block(&self, block: BlockId) -> String {
        format!("b{}", self.names.blocks[&block])
    }

    fn name(&self, clause: ClauseRef) -> &str {
        self.function.names.get(&clause).map_or("?", String::as_str)
    }

    fn test(&self, test: Test) -> String {
        match test {
            Test::Is(ty) => format!("{ty:?}"),
            Test::Fits { limbs, is_natural: true } => format!("natural {limbs}-limb"),
            Test::Fits { limbs, .. } => format!("{limbs}-limb"),
            Test::Code(_) => "code".into(),
            Test::Follows(_) => "pair after".into(),
            _ => lower(test),
        }
    }

    fn field(&self, field: Field) -> String {
        match field {
            Field::Pair(index) => ["car", "cdr"][usize::from(index)].into(),
            Field::Cursor(offset) => format!("cursor[{offset}]"),
            Field::Byte => "byte".into(),
            Field::Captured(index) => format!("captured[{index}]"),
            Field::Object(kind, index) => format!("{}[{index}]", lower(kind)),
        }
    }

    fn op(&self, op: Op) -> String {
        let barrier = |barrier: bool| if barrier { "+barrier" } else { "" };
        let callee = |callee| {
            if let Callee::Clause(clause) = callee { self.name(clause) } else { "unknown" }
        };
        match op {
            Op::Int(op) => lower(op),
            Op::Checked(op) => format!("{}.checked", lower(op)),
            Op::Float(op) => format!("{}.float", lower(op)),
            Op::Unbox { .. } => "unbox".into(),
            Op::BoxInteger(width) => format!("box {width}-bit"),
            Op::Limb { index, of, .. } if index == of => "sign".into(),
            Op::Limb { index, .. } => format!("limb[{index}]"),
            Op::Select(test) => format!("select {}", self.test(test)),
            Op::Guard(test, true) => format!("guard {}", self.test(test)),
            Op::Guard(test, false) => format!("guard not {}", self.test(test)),
            Op::Branch(test) => format!("if {}", self.test(test)),
            Op::Allocate(shape) => format!("new {}", self.shape(shape)),
            Op::NewString => "new string".into(),
            Op::ShortName(index) => format!("load name[{index}]"),
            Op::Load(field) => format!("load {}", self.field(field)),
            Op::Store { field, barrier: on } => {
                format!("store{} {}", barrier(on), self.field(field))
            }
            Op::Length(kind) => format!("length {}", lower(kind)),
            Op::LoadElement(kind) => format!("load {}", lower(kind)),
            Op::StoreElement { kind, barrier: on } => {
                format!("store{} {}", barrier(on), lower(kind))
            }
            Op::LoadFlonum { .. } => "load flonum".into(),
            Op::StoreFlonum { boxes } => format!("store{} flonum", barrier(boxes)),
            Op::LoadAt { kind, displacement } => {
                format!("load {} at {displacement:+}", lower(kind))
            }
            Op::StoreAt { kind, displacement } => {
                format!("store {} at {displacement:+}", lower(kind))
            }
            Op::Count(bits) => format!("count {}", lower(bits)),
            Op::LoadPacked(packing) => format!("load {}", packed(packing)),
            Op::StorePacked(packing) => format!("store {}", packed(packing)),
            Op::GateIsReady => "load gate".into(),
            Op::LoadForeign(kind) => format!("load foreign {}", lower(kind)),
            Op::StoreForeign(kind) => format!("store foreign {}", lower(kind)),
            Op::CallForeign(_) => "call foreign".into(),
            Op::LoadCell(_) => "load cell".into(),
            Op::StoreCell(_) => "store cell".into(),
            Op::Primitive { name, .. } => format!("primitive {name}"),
            Op::Call(target) => format!("call {}", callee(target)),
            Op::TailCall(target) => format!("tail-call {}", callee(target)),
            Op::Poll { .. } => "poll".into(),
            _ => lower(op),
        }
    }

    fn state(&self, state: Option<StateId>) -> String {
        let frames = self.function.frames(state).map(|frame| {
            let values: Vec<Value> = frame.registers.iter().map(|&(_, value)| value).collect();
            format!("{}@{}({})", self.name(frame.place.clause), frame.place.pc, self.list(&values))
        });
        frames.collect::<Vec<_>>().join(" in ")
    }

    fn heading(&self, block: BlockId, is_in_loop: bool) -> Line {
        let parameter =
            |&value: &Value| format!("{}: {:?}", self.value(value), self.function[value].ty);
        let parameters: Vec<String> =
            self.function[block].parameters.iter().map(parameter).collect();
        let text = format!("{}({}):", self.block(block), parameters.join(", "));
        Line { item: Item::Block(block.0), text, state: String::new(), is_check: false, is_in_loop }
    }

    fn instruction(&self, block: BlockId, value: Value, is_in_loop: bool) -> Line {
        let inst = &self.function[value];
        let result = if inst.ty == Type::NONE { String::new() } else { self.value(value) + " = " };
        let args = self.list(&inst.args);
        let text = match (inst.op, &self.function[block].targets[..]) {
            (Op::Jump, &[to]) => format!("jump {}({args})", self.block(to)),
            (Op::Branch(_), &[yes, no]) => {
                let (yes, no) = (self.block(yes), self.block(no));
                format!("{} {args} then {yes} else {no}", self.op(inst.op))
            }
            (Op::Switch(_), targets) => {
                let targets: Vec<String> = targets.iter().map(|&to| self.block(to)).collect();
                format!("switch {args} to {}", targets.join(", "))
            }
            (op, _) => format!("{result}{} {args}", self.op(op)).trim_end().to_owned(),
        };
        let (state, is_check) = match (inst.op, inst.state) {
            (Op::Poll { .. } | Op::Primitive { .. } | Op::Capture, _) | (_, None) => {
                (String::new(), false)
            }
            (Op::Call(_), state) => (format!("from {}", self.state(state)), false),
            (_, state) => (format!("else {}", self.state(state)), true),
        };
        Line { item: Item::Instruction(value.0), text, state, is_check, is_in_loop }
    }
}

impl Function {
    pub(crate) fn lines(&self, names: &mut Names) -> Vec<Line> {
        for &block in &self.order {
            let next = names.blocks.len();
            names.blocks.entry(block).or_insert(next);
        }
        let printer = Printer { function: self, names };
        let in_loops: FxHashSet<BlockId> =
            self.loops(&Bump::new()).into_iter().flat_map(|found| found.blocks).collect();
        let mut lines = Vec::new();
        for &block in &self.order {
            let is_in_loop = in_loops.contains(&block);
            lines.push(printer.heading(block, is_in_loop));
            let body = self[block].body.iter();
            lines.extend(body.map(|&value| printer.instruction(block, value, is_in_loop)));
        }
        lines
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for Line { item, text, state, .. } in self.lines(&mut Names::default()) {
            match item {
                Item::Block(_) => writeln!(f, "{text}")?,
                Item::Instruction(_) if state.is_empty() => writeln!(f, "  {text}")?,
                Item::Instruction(_) => writeln!(f, "  {text:40} {state}")?,
            }
        }
        Ok(())
    }
}

fn packed(Packing { kind, is_swapped }: Packing) -> String {
    format!("{} {}", if is_swapped { "swapped" } else { "packed" }, lower(kind))
}
