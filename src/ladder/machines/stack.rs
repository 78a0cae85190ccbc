//! The stack machine: `⟨S, E, P⟩`, run from its bytes. There is no dump: a call leaves a return
//! closure on the stack, among the values.
//!
//! A variable is found by its index. Names come from the listing, and only traces use them.

use std::ops::Range;

use super::{Machine, Step};
use crate::ladder::environment::{self, Found};
use crate::ladder::integer::Integer;
use crate::ladder::language::Language;
use crate::ladder::run::Stop;
use crate::ladder::shared::List;
use crate::ladder::term::{Names, Place};
use crate::ladder::text::Text;
use crate::ladder::trace::State;
use crate::ladder::translate::bytes::{Bytecode, Operation};
use crate::ladder::translate::stack::OPERATORS;
use crate::ladder::value::{self, Fault, Prim, check_count};

type Value = value::Value<Function>;
type Env = environment::Env<Value, Code>;

/// A function's instructions, by number.
#[derive(Clone)]
struct Code {
    parameters: Names,
    body: Range<usize>,
}

#[derive(Clone)]
enum Function {
    Prim(Prim),
    Closure(Code, Env),
    Return(Range<usize>, Env),
}

#[derive(Clone)]
pub struct Stack<'a> {
    bytecode: &'a Bytecode,
    stack: List<Value>,
    env: Env,
    /// The instructions still to run, by number.
    program: Range<usize>,
}

impl<'a> Stack<'a> {
    pub fn new(bytecode: &'a Bytecode) -> Self {
        let program = 0..bytecode.listing().len();
        Stack { bytecode, stack: List::default(), env: Env::default(), program }
    }

    fn push(&mut self, value: Value) {
        self.stack = self.stack.push(value);
    }

    /// Topmost first.
    fn pop(&mut self, count: usize, wanted: &'static str) -> Result<Vec<Value>, Fault> {
        let (values, below) = self.stack.pop_many(count).ok_or(Fault::Stack(wanted))?;
        self.stack = below.clone();
        Ok(values)
    }

    fn pop_one(&mut self, wanted: &'static str) -> Result<Value, Fault> {
        Ok(self.pop(1, wanted)?.remove(0))
    }

    fn fetch(&mut self) -> Operation {
        self.program.start += 1;
        self.bytecode.decode(self.program.start - 1)
    }

    /// The names that the instruction which was just fetched binds or looks up.
    fn names(&self) -> Names {
        self.bytecode.listing()[self.program.start - 1].0.names()
    }

    /// Skips the next `length` instructions, which are a function.
    fn skip_function(&mut self, length: usize) -> Code {
        let parameters = self.names();
        self.program.start += length;
        Code { parameters, body: self.program.start - length..self.program.start }
    }

    /// Runs one instruction, and gives its rule.
    fn execute(&mut self) -> Result<&'static str, Fault> {
        Ok(match self.fetch() {
            Operation::Push(n) => {
                self.push(Value::Int(Integer::new(n)));
                "push"
            }
            Operation::PushBool(truth) => {
                self.push(Value::Bool(truth));
                "push"
            }
            Operation::Prim(prim) => {
                self.push(Value::Function(Function::Prim(prim)));
                "prim"
            }
            Operation::Operator(row) => {
                let operands = self.pop(2, "two operands")?;
                self.push(OPERATORS[row].1.apply(&operands)?);
                "δ"
            }
            Operation::Assign => {
                let value = self.pop(1, "a value to assign")?;
                self.env = self.env.bind(&self.names(), value);
                "assign"
            }
            Operation::Lookup(index) => {
                self.push(match self.env.at(index) {
                    Found::Value(value) => value.clone(),
                    Found::Recursive(code, env) => {
                        Value::Function(Function::Closure(code.clone(), env))
                    }
                });
                "lookup"
            }
            Operation::Unbound => return Err(Fault::Unbound(self.names()[0].clone())),
            Operation::Fun { length, .. } => {
                let code = self.skip_function(length);
                self.push(Value::Function(Function::Closure(code, self.env.clone())));
                "fun"
            }
            Operation::Rec(count) => {
                let names = self.names();
                let function = |_| match self.fetch() {
                    Operation::Fun { length, .. } => self.skip_function(length),
                    _ => unreachable!("the assembler has checked that functions follow REC"),
                };
                let functions: Vec<_> = (0..count).map(function).collect();
                self.env = self.env.bind_recursive(&names, functions);
                "rec"
            }
            Operation::Call(count) => {
                let function = self.pop_one("a function to call")?;
                let operands = self.pop(count, "the operands of the call")?;
                match function.function()? {
                    Function::Prim(prim) => {
                        self.push(prim.apply(&operands)?);
                        "δ"
                    }
                    Function::Closure(code, env) => {
                        check_count(code.parameters.len(), count)?;
                        self.push(Value::Function(Function::Return(
                            self.program.clone(),
                            self.env.clone(),
                        )));
                        (self.program, self.env) =
                            (code.body.clone(), env.bind(&code.parameters, operands));
                        "call"
                    }
                    Function::Return(..) => {
                        return Err(Fault::Stack("a function, not a return closure,"));
                    }
                }
            }
            Operation::Return => {
                let value = self.pop_one("a value to return")?;
                let Value::Function(Function::Return(program, env)) =
                    self.pop_one("a return closure")?
                else {
                    return Err(Fault::Stack("a return closure under the value"));
                };
                (self.program, self.env) = (program, env);
                self.push(value);
                "return"
            }
            Operation::Skip(length) => {
                self.program.start += length;
                "skip"
            }
            Operation::Unless(length) => match self.pop_one("a test")?.truth()? {
                true => "unless-true",
                false => {
                    self.program.start += length;
                    "unless-false"
                }
            },
        })
    }
}

impl Machine for Stack<'_> {
    fn step(&self) -> Result<Step<Self>, Stop> {
        let place = |number: usize| self.bytecode.listing()[number].1;
        if self.program.is_empty() {
            let empty = || Fault::Stack("a result").at(place(self.program.end.saturating_sub(1)));
            return Ok(Step::Done(self.stack.pop().ok_or_else(empty)?.0.to_string()));
        }
        let mut next = self.clone();
        let rule = next.execute().map_err(|fault| fault.at(place(self.program.start)))?;
        Ok(Step::To(rule, next))
    }

    fn depth(&self) -> usize {
        self.stack.len()
    }

    fn place(&self) -> Place {
        let rest = &self.bytecode.listing()[self.program.clone()];
        rest.first().map(|(_, place)| *place).unwrap_or_default()
    }

    fn describe(&self, _: Language) -> State {
        let show = |value: &Value| self.show_value(value, 1);
        let stack = self.stack.iter().map(show).chain(["∅".to_string()]);
        State::single("S", Text::list("", stack, " :: ", ""))
            .and("E", self.env.show_all(show))
            .and("P", self.show_program(&self.program))
    }
}

impl Stack<'_> {
    fn show_program(&self, program: &Range<usize>) -> Text {
        if program.is_empty() {
            return Text::whole("ε".to_string());
        }
        let instructions = self.bytecode.listing()[program.clone()].iter();
        Text::list("", instructions.map(|(instruction, _)| instruction.to_string()), "; ", "")
    }

    /// A closure is `(E, x, P)`, and a return closure `(E, _, P)`. Environments are shown down to
    /// `levels` deep.
    fn show_value(&self, value: &Value, levels: usize) -> String {
        let closure = |env: &Env, parameters: &str, program: &Range<usize>| {
            let env = match levels.checked_sub(1) {
                Some(levels) => env.show_all(|value| self.show_value(value, levels)).string,
                None if env.is_empty() => "∅".to_string(),
                None => "{…}".to_string(),
            };
            format!("({env}, {parameters}, {})", self.show_program(program).string)
        };
        value.show(|function| match function {
            Function::Prim(prim) => prim.name().to_string(),
            Function::Closure(Code { parameters, body }, env) => match &parameters[..] {
                [only] => closure(env, only, body),
                all => closure(env, &format!("({})", all.join(" ")), body),
            },
            Function::Return(program, env) => closure(env, "_", program),
        })
    }
}
