//! The transition rules, an arm for each.
//!
//! Invariant: a call pushes no frame, so a tail call takes no space. Every primitive is called
//! through the table: nothing here has a fast path that could share a fault with the VM's.

use super::state::{Closure, Env, Frame, Kont, State, Term};
use crate::library::{spread_length, spread_values};
use crate::runtime::heap::Body;
use crate::runtime::primitive::{Action, Control};
use crate::runtime::{Arity, Raise, Runtime, Span, Value};
use crate::syntax::core::{Address, Clause, Expr, Lambda, NodeId};

/// The name of a rule.
pub type Rule = &'static str;

/// Why no rule leads on from a state.
pub enum Halt<'h> {
    /// The state is ⟨v, kret⟩.
    Final(Value<'h>),
    Raised(Raise<'h>, Span, Kont<'h>),
    /// A call of `%host`, whose operands are in [`Rules::call`].
    Host(Span, Kont<'h>),
}

pub type Transition<'h> = Result<(Rule, State<'h>), Halt<'h>>;

pub struct Rules<'h> {
    pub rt: &'h Runtime,
    /// The call that is being made: the operator, then the operands.
    pub call: Vec<Value<'h>>,
}

impl<'h> Rules<'h> {
    #[inline(always)]
    pub fn step(&mut self, state: State<'h>) -> Transition<'h> {
        match state {
            State::Eval(term, env, k) => self.eval(term, env, k),
            State::Return(value, k) => match k.pop() {
                Some((frame, k)) => self.give(value, frame, k),
                None => Err(Halt::Final(value)),
            },
        }
    }

    /// The rules for ⟨e, ρ, k⟩, where e is no value.
    #[inline(always)]
    fn eval(&mut self, term: Term<'h>, env: Env<'h>, k: Kont<'h>) -> Transition<'h> {
        let rt = self.rt;
        Ok(match term.expr() {
            Expr::Local(address) => ("var", State::Return(env.get(*address), k)),
            Expr::Global(global) => match rt.cell(global.0) {
                Value::UNBOUND => {
                    return Err(Halt::Raised(Raise::unbound(rt, *global), term.span(), k));
                }
                value => ("global", State::Return(value, k)),
            },
            Expr::Lambda(_) => ("λ", State::Return(self.close(term, env), k)),
            Expr::If { test, .. } => ("if", self.begin_with(*test, term, env, k)),
            Expr::Call { operator, .. } => ("app", self.begin_with(*operator, term, env, k)),
            Expr::SetLocal(_, operand) | Expr::SetGlobal(_, operand) => {
                ("set", self.begin_with(*operand, term, env, k))
            }
            Expr::Define(_, operand) => ("define", self.begin_with(*operand, term, env, k)),
            Expr::Sequence(parts) => ("begin", self.sequence(Frame::first(term, env), parts, k)),
            Expr::Fix { procedures, body, .. } => {
                ("letrec", State::at(term.at(*body), self.bind_group(term, procedures, env), k))
            }
            Expr::Constant(_) | Expr::Primitive(_) => unreachable!("`State::at` makes it a value"),
        })
    }

    /// Evaluates the first part of `term`, for which a new frame waits.
    #[inline(always)]
    fn begin_with(&self, part: NodeId, term: Term<'h>, env: Env<'h>, k: Kont<'h>) -> State<'h> {
        State::at(term.at(part), env, k.push(self.rt, Frame::first(term, env)))
    }

    /// closure(λ, ρ). A `lambda` that captures only constants has one closure, made when it is
    /// first evaluated.
    #[inline(always)]
    fn close(&self, term: Term<'h>, env: Env<'h>) -> Value<'h> {
        let closure = |env| Closure { term, env: Some(env) }.allocate(self.rt);
        let Some(constants) = term.closed_over() else { return closure(env) };
        if term.literal().as_procedure().is_none() {
            term.set_literal(self.rt, closure(env.restricted_to(self.rt, constants)));
        }
        term.literal()
    }

    /// ρ[f… ← closure(λ, ρ′)…], where ρ′ is that environment itself. A group that captures only
    /// constants makes its closures once.
    fn bind_group(&self, group: Term<'h>, procedures: &[NodeId], env: Env<'h>) -> Env<'h> {
        let (rt, lambdas) = (self.rt, procedures.iter().map(|&lambda| group.at(lambda)));
        let address = |index| Address { depth: 0, index };
        let tie = |env: Env<'h>| {
            let env = env.extend(rt, &mut vec![Value::FALSE; 1 + procedures.len()]);
            for (index, term) in (0..).zip(lambdas.clone()) {
                env.set(rt, address(index), Closure { term, env: Some(env) }.allocate(rt));
            }
            env
        };
        let Some(constants) = group.closed_over() else { return tie(env) };
        if lambdas.clone().any(|term| term.literal().as_procedure().is_none()) {
            let own = tie(env.restricted_to(rt, constants));
            (0..)
                .zip(lambdas.clone())
                .for_each(|(at, it)| it.set_literal(rt, own.get(address(at))));
        }
        let mut rib: Vec<_> =
            [Value::FALSE].into_iter().chain(lambdas.map(Term::literal)).collect();
        env.extend(rt, &mut rib)
    }

    /// The rules for ⟨v, frame(…, k)⟩.
    #[inline(always)]
    fn give(&mut self, value: Value<'h>, frame: Frame<'h>, k: Kont<'h>) -> Transition<'h> {
        let (rt, Frame { term, env, position, done }) = (self.rt, frame);
        let assigned = State::Return(Value::UNSPECIFIED, k);
        Ok(match term.expr() {
            Expr::If { then, .. } if value.is_true() => {
                ("if-true", State::at(term.at(*then), env, k))
            }
            Expr::If { otherwise, .. } => ("if-false", State::at(term.at(*otherwise), env, k)),
            Expr::Call { operands, .. } if position < operands.len() => {
                let frame = Frame { position: position + 1, done: rt.cons(value, done), ..frame };
                ("arg", State::at(term.at(operands[position]), env, k.push(rt, frame)))
            }
            Expr::Call { .. } => {
                self.call.clear();
                self.call.push(value);
                self.call.extend(done.cars());
                self.call.reverse();
                return self.apply(term.span(), k);
            }
            Expr::Sequence(parts) => {
                ("next", self.sequence(Frame { position: position + 1, ..frame }, parts, k))
            }
            Expr::SetLocal(address, _) => {
                env.set(rt, *address, value);
                ("assign", assigned)
            }
            Expr::SetGlobal(global, _) if rt.cell(global.0) == Value::UNBOUND => {
                return Err(Halt::Raised(Raise::unbound(rt, *global), term.span(), k));
            }
            Expr::SetGlobal(global, _) | Expr::Define(global, _) => {
                rt.set_cell(global.0, value);
                ("assign", assigned)
            }
            _ => unreachable!("no other form pushes a frame"),
        })
    }

    /// Evaluates the part at the frame's position. The last one is in tail position.
    #[inline(always)]
    fn sequence(&self, frame: Frame<'h>, parts: &[NodeId], k: Kont<'h>) -> State<'h> {
        let is_last = frame.position + 1 == parts.len();
        let k = if is_last { k } else { k.push(self.rt, frame) };
        State::at(frame.term.at(parts[frame.position]), frame.env, k)
    }

    /// Makes the call in [`Rules::call`]. A control primitive replaces it with another call, which
    /// belongs to the same step and the same place.
    #[inline(always)]
    pub fn apply(&mut self, place: Span, k: Kont<'h>) -> Transition<'h> {
        let (rt, raised) = (self.rt, |raise| Halt::Raised(raise, place, k));
        let mut control_rule = None;
        loop {
            let (operator, operands) = (self.call[0], &self.call[1..]);
            let procedure =
                operator.as_procedure().ok_or_else(|| raised(Raise::not_procedure(operator)))?;
            let Body::Primitive(primitive) = procedure.code().body else {
                let closure = Closure::of(procedure).expect("a runtime has one engine");
                let (body, env) = self.bind(closure).map_err(raised)?;
                return Ok((control_rule.unwrap_or("β"), State::at(body, env, k)));
            };
            primitive.check_count(operands.len()).map_err(raised)?;
            let rule = match primitive.action {
                Action::Call(function) => {
                    let value = primitive.call(function, rt, operands).map_err(raised)?;
                    return Ok((control_rule.unwrap_or("δ"), State::Return(value, k)));
                }
                Action::Control(Control::Apply) => {
                    let list = self.call.pop().expect("the count has been checked");
                    spread_length(list, self.call.len() - 2).map_err(raised)?;
                    self.call.extend(list.cars());
                    "apply"
                }
                Action::Control(Control::ApplyValues) => {
                    let values = self.call.pop().expect("the count has been checked");
                    self.call.extend(spread_values(values));
                    "values"
                }
                Action::Control(Control::Capture) => {
                    self.call.push(k.0);
                    "capture"
                }
                Action::Control(Control::Throw) => {
                    return Ok(("throw", State::Return(operands[1], Kont(operands[0]))));
                }
                Action::Control(Control::Host) => return Err(Halt::Host(place, k)),
            };
            // `apply` can be made to call itself for ever, all within this step.
            if control_rule.is_some() {
                rt.check_interrupt().map_err(|stop| raised(stop.into()))?;
            }
            self.call.remove(0);
            control_rule.get_or_insert(rule);
        }
    }

    /// The body of the first clause that accepts the operands, and ρ[x… ← v…].
    #[inline(always)]
    fn bind(&mut self, closure: Closure<'h>) -> Result<(Term<'h>, Env<'h>), Raise<'h>> {
        let (term, count) = (closure.term, self.call.len() - 1);
        let (Some(env), Expr::Lambda(Lambda { name, clauses, .. })) = (closure.env, term.expr())
        else {
            return match count {
                0 => Ok((term, Env::EMPTY)),
                _ => Err(Raise::arity(None, [Arity { min: 0, max: Some(0) }], count)),
            };
        };
        let Some(clause) = clauses.iter().find(|clause| clause.arity().accepts(count)) else {
            return Err(Raise::arity(name.as_deref(), clauses.iter().map(Clause::arity), count));
        };
        if clause.has_rest {
            let rest = self.rt.list(self.call.drain(clause.parameters.len()..));
            self.call.push(rest);
        }
        Ok((term.at(clause.body), env.extend(self.rt, &mut self.call)))
    }
}
