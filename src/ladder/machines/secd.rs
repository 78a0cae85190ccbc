//! Landin's SECD machine: a stack, an environment, code, and a dump of the callers' three.
//!
//! Invariant: a step leaves the [decompiled](super::decompile) state the same, or takes it one step
//! of the small-step semantics further. An `app` just before `ret` saves nothing on the dump.

use std::cell::OnceCell;

use super::reduction::{Strategy, split};
use super::{Machine, Step, decompile};
use crate::ladder::environment::{self, Found};
use crate::ladder::language::Language;
use crate::ladder::print::show_marked;
use crate::ladder::run::Stop;
use crate::ladder::shared::{List, Shared};
use crate::ladder::term::{Place, Term};
use crate::ladder::text::Text;
use crate::ladder::trace::State;
use crate::ladder::translate::secd::{
    Block, Constant, Instruction, Lambda, compile, listing, show_code,
};
use crate::ladder::value::{self, Fault, Prim, check_count};

pub type Value = value::Value<Function>;
/// A function of a recursive rib has its decompiled form beside it, as a closure does. Each use
/// stands for the whole group, so without that a chain of groups would take exponential time.
pub type Env = environment::Env<Value, (Lambda, OnceCell<Term>)>;

#[derive(Clone)]
pub enum Function {
    Prim(Prim),
    CallCc,
    /// With its decompiled form, once a trace has asked for it.
    Closure(Shared<(Lambda, Env, OnceCell<Term>)>),
    Continuation(Shared<(Secd, OnceCell<Term>)>),
}

#[derive(Clone, Default)]
pub struct Registers {
    pub stack: List<Value>,
    pub env: Env,
    pub code: List<Instruction>,
}

#[derive(Clone)]
pub struct Secd {
    pub now: Registers,
    pub dump: List<Registers>,
}

fn closure(lambda: &Lambda, env: Env) -> Value {
    Value::Function(Function::Closure(Shared::new((lambda.clone(), env, OnceCell::new()))))
}

fn prepend(block: &Block, code: &List<Instruction>) -> List<Instruction> {
    code.push_all(block.iter().rev().cloned())
}

impl Secd {
    pub fn new(program: &Term) -> Secd {
        let code = prepend(&compile(program), &List::default());
        Secd { now: Registers { code, ..Registers::default() }, dump: List::default() }
    }

    fn push(mut self, value: Value) -> Secd {
        self.now.stack = self.now.stack.push(value);
        self
    }

    /// Takes `count` values off the stack, and gives them in the order in which they were pushed.
    fn take(&mut self, count: usize) -> Vec<Value> {
        let (mut values, below) =
            self.now.stack.pop_many(count).expect("compiled code pops what it pushed");
        self.now.stack = below.clone();
        values.reverse();
        values
    }

    /// The rules for `app`, which has been taken off the code.
    fn apply(mut self, count: usize, place: Place) -> Result<Step<Secd>, Fault> {
        let operands = self.take(count);
        let operator = self.take(1).remove(0);
        Ok(match operator.function()? {
            Function::Prim(prim) => Step::To("δ", self.push(prim.apply(&operands)?)),
            Function::Closure(closure) => {
                let (Lambda { parameters, body, .. }, env, _) = &**closure;
                check_count(parameters.len(), count)?;
                let (env, code) = (env.bind(parameters, operands), prepend(body, &List::default()));
                let now = Registers { stack: List::default(), env, code };
                match self.now.code.pop() {
                    Some((Instruction::Ret(_), _)) => {
                        Step::To("tail-app", Secd { now, dump: self.dump })
                    }
                    _ => Step::To("app", Secd { now, dump: self.dump.push(self.now) }),
                }
            }
            Function::CallCc => {
                check_count(1, count)?;
                let captured = Function::Continuation(Shared::new((self.clone(), OnceCell::new())));
                self.now.code = self.now.code.push(Instruction::App(1, place));
                Step::To("call/cc", self.push(operands[0].clone()).push(Value::Function(captured)))
            }
            Function::Continuation(captured) => {
                check_count(1, count)?;
                Step::To("throw", captured.0.clone().push(operands[0].clone()))
            }
        })
    }
}

impl Machine for Secd {
    fn step(&self) -> Result<Step<Self>, Stop> {
        let mut next = self.clone();
        let Some((instruction, code)) = self.now.code.pop() else {
            return Ok(Step::Done(next.take(1)[0].to_string()));
        };
        next.now.code = code.clone();
        let env = &self.now.env;
        Ok(match instruction {
            Instruction::Ldc(constant, _) => Step::To(
                "ldc",
                next.push(match constant {
                    Constant::Int(n) => Value::Int(n.clone()),
                    Constant::Bool(truth) => Value::Bool(*truth),
                    Constant::Prim(prim) => Value::Function(Function::Prim(*prim)),
                    Constant::CallCc => Value::Function(Function::CallCc),
                }),
            ),
            Instruction::Ld(index, _) => match env.at(*index) {
                Found::Value(value) => Step::To("ld", next.push(value.clone())),
                Found::Recursive((lambda, _), env) => {
                    Step::To("ld-rec", next.push(closure(lambda, env)))
                }
            },
            Instruction::Unbound(name, place) => {
                return Err(Fault::Unbound(name.clone()).at(*place));
            }
            Instruction::Ldf(lambda) => Step::To("ldf", next.push(closure(lambda, env.clone()))),
            Instruction::App(count, place) => {
                next.apply(*count, *place).map_err(|fault| fault.at(*place))?
            }
            Instruction::Ret(_) => {
                let (caller, dump) = self.dump.pop().expect("only a function's code returns");
                let caller = Secd { now: caller.clone(), dump: dump.clone() };
                Step::To("ret", caller.push(next.take(1).remove(0)))
            }
            Instruction::Sel(then, otherwise, place) => {
                let truth = next.take(1)[0].truth().map_err(|fault| fault.at(*place))?;
                next.now.code = prepend(if truth { then } else { otherwise }, code);
                Step::To(if truth { "sel-true" } else { "sel-false" }, next)
            }
            Instruction::Rec(names, functions, body, _) => {
                if !matches!(code.pop(), Some((Instruction::Ret(_), _))) {
                    next.dump = self.dump.push(next.now);
                }
                let rib: Vec<_> = functions.iter().map(|f| (f.clone(), OnceCell::new())).collect();
                let (env, code) = (env.bind_recursive(names, rib), prepend(body, &List::default()));
                next.now = Registers { stack: List::default(), env, code };
                Step::To("rec", next)
            }
        })
    }

    fn depth(&self) -> usize {
        self.dump.len()
    }

    fn place(&self) -> Place {
        self.now.code.pop().map(|(instruction, _)| instruction.place()).unwrap_or_default()
    }

    fn describe(&self, language: Language) -> State {
        let [stack, env, code] = show_registers(&self.now);
        let dump = self
            .dump
            .iter()
            .map(|saved| format!("⟨{}⟩", show_registers(saved).map(|text| text.string).join(", ")));
        let term = decompile::state(self);
        let path = (!term.is_value()).then(|| split(&term, Strategy::Value).0.path());
        State::single("S", stack)
            .and("E", env)
            .and("C", code)
            .and("D", Text::list("[", dump, ", ", "]"))
            .beside("term", show_marked(&term, language, path.as_deref()))
    }

    fn spell(&self, spell: impl Fn(&Term) -> String) -> Option<String> {
        Some(spell(&decompile::state(self)))
    }
}

fn show_registers(Registers { stack, env, code }: &Registers) -> [Text; 3] {
    let show = |value: &Value| show_value(value, true);
    [
        Text::list("[", stack.iter().map(show), ", ", "]"),
        env.show_slots(show),
        show_code(code.iter()),
    ]
}

/// A closure is its code and its environment, in which closures are only their code.
fn show_value(value: &Value, with_env: bool) -> String {
    value.show(|function| match function {
        Function::Prim(prim) => prim.name().to_string(),
        Function::CallCc => "call/cc".to_string(),
        Function::Closure(closure) => {
            let code = listing(&[Instruction::Ldf(closure.0.clone())]);
            if with_env {
                code + &closure.1.show_slots(|value| show_value(value, false)).string
            } else {
                code
            }
        }
        Function::Continuation(_) => "cont".to_string(),
    })
}
