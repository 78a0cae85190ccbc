//! The ir as text. Values are numbered afresh and no address appears, so that a listing changes
//! only when the code does.

use std::cell::RefCell;
use std::fmt::{self, Display};

use kont_abi::word;
use rustc_hash::FxHashMap;

use super::{BlockId, Callee, Field, Function, Op, Packing, Shape, StateId, Test, Type, Value};
use crate::ClauseRef;

struct Printer<'a> {
    function: &'a Function,
    ranks: Vec<usize>,
    numbers: RefCell<FxHashMap<Value, usize>>,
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
            (Op::Virtual(shape), _) => format!("{}({})", self.shape(shape), self.list(&inst.args)),
            _ => {
                let mut numbers = self.numbers.borrow_mut();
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
        format!("b{}", self.ranks[block.0 as usize])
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
            Op::Load(field) => format!("load {}", self.field(field)),
            Op::Store { field, barrier: on } => {
                format!("store{} {}", barrier(on), self.field(field))
            }
            Op::Length(kind) => format!("length {}", lower(kind)),
            Op::LoadElement(kind) => format!("load {}", lower(kind)),
            Op::StoreElement { kind, barrier: on } => {
                format!("store{} {}", barrier(on), lower(kind))
            }
            Op::Count(bits) => format!("count {}", lower(bits)),
            Op::LoadPacked(packing) => format!("load {}", packed(packing)),
            Op::StorePacked(packing) => format!("store {}", packed(packing)),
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
}

impl Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let printer = Printer { function: self, ranks: self.ranks(), numbers: RefCell::default() };
        for &block in &self.order {
            let parameter =
                |&value: &Value| format!("{}: {:?}", printer.value(value), self[value].ty);
            let parameters: Vec<String> = self[block].parameters.iter().map(parameter).collect();
            writeln!(f, "{}({}):", printer.block(block), parameters.join(", "))?;
            for &value in &self[block].body {
                let inst = &self[value];
                let result = if inst.ty == Type::NONE {
                    String::new()
                } else {
                    printer.value(value) + " = "
                };
                let args = printer.list(&inst.args);
                let line = match (inst.op, &self[block].targets[..]) {
                    (Op::Jump, &[to]) => format!("jump {}({args})", printer.block(to)),
                    (Op::Branch(_), &[yes, no]) => {
                        let (yes, no) = (printer.block(yes), printer.block(no));
                        format!("{} {args} then {yes} else {no}", printer.op(inst.op))
                    }
                    (op, _) => format!("{result}{} {args}", printer.op(op)),
                };
                match (inst.op, inst.state) {
                    (Op::Poll { .. } | Op::Primitive { .. } | Op::Capture, _) | (_, None) => {
                        writeln!(f, "  {}", line.trim_end())?;
                    }
                    (Op::Call(_), state) => {
                        writeln!(f, "  {line:40} from {}", printer.state(state))?
                    }
                    (_, state) => writeln!(f, "  {line:40} else {}", printer.state(state))?,
                }
            }
        }
        Ok(())
    }
}

fn packed(Packing { kind, is_swapped }: Packing) -> String {
    format!("{} {}", if is_swapped { "swapped" } else { "packed" }, lower(kind))
}
