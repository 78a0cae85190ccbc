//! From a state of the SECD machine back to the term that it stands for.
//!
//! The code runs symbolically, on a stack of terms; its result then goes to each frame of the dump
//! in turn. No binder in the code is named like a free variable, so nothing is captured.

use super::reduction::{Strategy, split};
use super::secd::{Env, Function, Registers, Secd, Value};
use crate::ladder::environment::Found;
use crate::ladder::shared::{List, deep};
use crate::ladder::term::{Kind, Name, Names, Term};
use crate::ladder::translate::secd::{Constant, Instruction, Lambda};

pub fn state(machine: &Secd) -> Term {
    resumed(machine, None)
}

/// The term of `machine` once `arriving` has been pushed on its stack.
fn resumed(machine: &Secd, arriving: Option<Term>) -> Term {
    let run = |Registers { stack, env, code }: &Registers, arriving: Option<Term>| {
        let mut terms: Vec<_> = stack.iter().map(value).collect();
        terms.reverse();
        terms.extend(arriving);
        Scope { binders: List::default(), env }.run(code.iter(), terms)
    };
    machine.dump.iter().fold(run(&machine.now, arriving), |term, caller| run(caller, Some(term)))
}

fn value(value: &Value) -> Term {
    deep(|| match value {
        Value::Int(n) => Kind::Int(n.clone()).made_up(),
        Value::Bool(truth) => Kind::Bool(*truth).made_up(),
        Value::Function(Function::Prim(prim)) => Kind::Prim(*prim).made_up(),
        Value::Function(Function::CallCc) => Kind::CallCc.made_up(),
        Value::Function(Function::Closure(closure)) => {
            let (lambda, env, term) = &**closure;
            let anonymous = || Scope { binders: List::default(), env }.lambda(lambda);
            lambda.member.map_or_else(|| term.get_or_init(anonymous).clone(), |at| defined(at, env))
        }
        Value::Function(Function::Continuation(captured)) => {
            let (machine, term) = &**captured;
            // All to the left of the hole has been evaluated, so the search for a redex finds it.
            let context =
                || split(&resumed(machine, Some(Kind::Hole.made_up())), Strategy::Value).0;
            term.get_or_init(|| Kind::Continuation(context()).made_up()).clone()
        }
    })
}

/// A member of the recursive group that is the innermost rib of `env`, as a name in Δ.
fn defined(member: usize, env: &Env) -> Term {
    let (names, functions, outer) = env.innermost_group().expect("the rib is recursive");
    let (scope, lambdas) = (Scope { binders: List::default(), env: &outer }, functions.iter());
    let group = || scope.letrec(names, lambdas.map(|(it, _)| it), |_| Kind::Hole.made_up());
    let decompile = || Kind::Defined(group(), member).made_up();
    functions[member].1.get_or_init(decompile).clone()
}

/// An index names one of the binders passed on the way down, or beyond them a slot of `env`.
struct Scope<'a> {
    binders: List<Name>,
    env: &'a Env,
}

impl Scope<'_> {
    fn under(&self, names: &Names) -> Self {
        Scope { binders: self.binders.push_all(names.iter().cloned()), env: self.env }
    }

    fn lambda(&self, Lambda { parameters, body, .. }: &Lambda) -> Term {
        Term::lambda(parameters.clone(), self.under(parameters).block(body))
    }

    fn block(&self, code: &[Instruction]) -> Term {
        deep(|| self.run(code.iter(), Vec::new()))
    }

    fn letrec<'f>(
        &self,
        names: &Names,
        functions: impl Iterator<Item = &'f Lambda>,
        body: impl FnOnce(&Self) -> Term,
    ) -> Term {
        let inner = self.under(names);
        let functions = functions.map(|function| inner.lambda(function)).collect();
        Kind::Letrec(names.clone(), functions, body(&inner)).made_up()
    }

    fn variable(&self, index: usize) -> Term {
        if let Some(name) = self.binders.iter().nth(index) {
            return Term::var(name);
        }
        match self.env.at(index - self.binders.len()) {
            Found::Value(found) => value(found),
            Found::Recursive((function, _), env) => {
                defined(function.member.expect("it is in a group"), &env)
            }
        }
    }

    fn run<'c>(&self, code: impl Iterator<Item = &'c Instruction>, mut stack: Vec<Term>) -> Term {
        let pop = |stack: &mut Vec<Term>| stack.pop().expect("compiled code pops what it pushed");
        for instruction in code {
            let term = match instruction {
                Instruction::Ldc(Constant::Int(n), _) => Kind::Int(n.clone()).made_up(),
                Instruction::Ldc(Constant::Bool(truth), _) => Kind::Bool(*truth).made_up(),
                Instruction::Ldc(Constant::Prim(prim), _) => Kind::Prim(*prim).made_up(),
                Instruction::Ldc(Constant::CallCc, _) => Kind::CallCc.made_up(),
                Instruction::Ld(index, _) => self.variable(*index),
                Instruction::Unbound(name, _) => Term::var(name),
                Instruction::Ldf(lambda) => self.lambda(lambda),
                Instruction::App(count, _) => {
                    let operands = stack.split_off(stack.len() - count);
                    Term::app(pop(&mut stack), operands)
                }
                Instruction::Sel(then, otherwise, _) => {
                    Kind::If(pop(&mut stack), self.block(then), self.block(otherwise)).made_up()
                }
                Instruction::Rec(names, functions, body, _) => {
                    self.letrec(names, functions.iter(), |inner| inner.block(body))
                }
                Instruction::Ret(_) => break,
            };
            stack.push(term);
        }
        pop(&mut stack)
    }
}
