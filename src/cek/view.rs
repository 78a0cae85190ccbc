//! A state as text, for whoever watches the machine. Nothing is rendered until it is asked for.

use super::rules::Rule;
use super::state::{Closure, Env, Frame, State, Term};
use crate::runtime::heap::Body;
use crate::runtime::{Kind, Runtime, Span, Value, print};
use crate::syntax::core::{Address, Expr, NodeId};
use crate::syntax::unparse::{Unparser, scope_at};

/// A state, and the rule that led to it.
pub struct Step<'h> {
    pub rule: Rule,
    pub(super) rt: &'h Runtime,
    pub(super) state: State<'h>,
}

impl<'h> Step<'h> {
    /// Stands for a rule at the first state of a run.
    pub const START: Rule = "start";

    /// Of the form that the next step works on.
    pub fn place(&self) -> Span {
        self.state.place()
    }

    pub fn control(&self) -> String {
        match self.state {
            State::Eval(term, ..) => self.term(term),
            State::Return(value, _) => self.value(value),
        }
    }

    pub fn environment(&self) -> String {
        match self.state {
            State::Eval(term, env, _) => self.env(term, env),
            State::Return(..) => "∅".to_owned(),
        }
    }

    /// Each frame of the continuation, from the top, up to where the rest of it goes.
    pub fn frames(&self) -> impl Iterator<Item = String> {
        self.state.kont().frames().map(|frame| self.frame(frame))
    }

    fn term(&self, term: Term<'h>) -> String {
        let (rt, program) = (self.rt, term.program);
        let (constant, scope) = (&|id, _| term.at(id).literal(), scope_at(program, term.id));
        print::write(rt, Unparser { rt, program, constant, addresses: false, scope }.datum(term.id))
    }

    /// The parts that are still to be evaluated. Once they are long the rest is `…`: a whole
    /// program may wait in a frame, and would bury every state.
    fn terms(&self, of: Term<'h>, parts: &[NodeId]) -> String {
        const ROOM: usize = 200;
        let (mut texts, mut length) = (Vec::new(), 0);
        for &part in parts {
            if length > ROOM {
                texts.push("…".to_owned());
                break;
            }
            texts.push(self.term(of.at(part)));
            length += texts[texts.len() - 1].len();
        }
        texts.join(" ")
    }

    fn value(&self, value: Value<'h>) -> String {
        match value.as_procedure().and_then(Closure::of) {
            // A bundled procedure is known by its name, and its text would bury the user's.
            Some(Closure { term, env: Some(env) }) if term.span().is_users() => {
                format!("closure({}, {})", self.term(term), self.env(term, env))
            }
            _ => self.short_value(value),
        }
    }

    /// Leaves out a closure's environment, which may hold the closure itself.
    fn short_value(&self, value: Value<'h>) -> String {
        match value.as_procedure().map(|procedure| &procedure.code().body) {
            Some(Body::Primitive(primitive)) => primitive.name.to_owned(),
            _ if value.is(Kind::Oracle) => "#<frames>".to_owned(),
            _ => print::brief(self.rt, value),
        }
    }

    /// The variables that `term` sees, the innermost first.
    fn env(&self, term: Term<'h>, env: Env<'h>) -> String {
        let bindings: Vec<String> = env
            .bindings(scope_at(term.program, term.id).into_iter())
            .map(|(name, value)| format!("{name} ↦ {}", self.short_value(value)))
            .collect();
        if bindings.is_empty() { "∅".to_owned() } else { format!("{{{}}}", bindings.join(", ")) }
    }

    /// A frame up to where the rest of the continuation goes.
    fn frame(&self, frame @ Frame { term, env, position, done }: Frame<'h>) -> String {
        let rho = self.env(term, env);
        match term.expr() {
            _ if frame.has_failed() => format!("kfail({}, {rho}", self.term(term)),
            Expr::If { then, otherwise, .. } => {
                let [then, otherwise] = [then, otherwise].map(|&arm| self.term(term.at(arm)));
                format!("kif({then}, {otherwise}, {rho}")
            }
            Expr::Call { operands, .. } => {
                let mut values: Vec<String> = done.cars().map(|value| self.value(value)).collect();
                values.reverse();
                let rest = self.terms(term, &operands[position..]);
                format!("kapp(({}), ({rest}), {rho}", values.join(" "))
            }
            Expr::Sequence(parts) => {
                format!("kbegin(({}), {rho}", self.terms(term, &parts[position + 1..]))
            }
            Expr::SetLocal(Address { depth, index }, _) => {
                let scope = scope_at(term.program, term.id);
                let name = &scope[scope.len() - 1 - *depth as usize][*index as usize];
                format!("kset({name}, {rho}")
            }
            Expr::SetGlobal(global, _) => format!("kset({}", self.rt.global_name(*global)),
            Expr::Define(global, _) => format!("kdefine({}", self.rt.global_name(*global)),
            _ => unreachable!("no other form pushes a frame"),
        }
    }
}
