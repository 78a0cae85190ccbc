//! The parts of the machine's state, and how each lies on the heap.
//!
//! Invariant: a frame is never changed once it is made, so a continuation is just its top frame,
//! and may be entered any number of times. Only a prompt cuts off what lies below a frame, which
//! that frame never returns to.

use crate::compile::{Closed, closed_procedures};
use crate::runtime::heap::{Body, Census, Holder};
use crate::runtime::{Fields, Handle, Kind, Procedure, Runtime, Span, Value};
use crate::syntax::core::{Address, Expr, Lambda, Node, NodeId, Program};

/// ⟨C, E, K⟩. A value needs no environment.
#[derive(Clone, Copy)]
pub enum State<'h> {
    Eval(Term<'h>, Env<'h>, Kont<'h>),
    Return(Value<'h>, Kont<'h>),
}

#[inline(always)]
fn oracle(value: Value<'_>) -> Fields<'_> {
    value.as_fields(Kind::Oracle).expect("the machine has put one of its own objects here")
}

#[inline(always)]
fn number(value: Value) -> usize {
    value.as_fixnum().expect("the machine has put a number here") as usize
}

struct Loaded {
    program: Program,
    closed: Closed,
}

impl Holder for Loaded {
    fn holdings(&self, census: &mut Census) {
        census.add_all(&self.program.globals);
    }
}

/// A node of a loaded program. On the heap the program is an object that holds its core, and then
/// a literal for each node. So both are freed once no closure or frame reaches them.
#[derive(Clone, Copy)]
pub struct Term<'h> {
    unit: Fields<'h>,
    pub program: &'h Program,
    pub id: NodeId,
}

impl<'h> Term<'h> {
    /// Moves a program to the heap, and gives its root.
    pub fn load(rt: &'h Runtime, mut program: Program) -> Term<'h> {
        // A handle would keep its constant, and all that it reaches, alive for ever.
        let constants = std::mem::take(&mut program.constants);
        let literal = |node: &Node| match &node.expr {
            Expr::Constant(index) => constants[*index as usize].get(rt),
            Expr::Primitive(primitive) => rt.primitive_procedure(primitive),
            Expr::Lambda(Lambda { is_parameter: true, .. }) => Value::TRUE,
            Expr::Lambda(Lambda { name: Some(name), .. }) => rt.intern(name).into(),
            _ => Value::FALSE,
        };
        let mut fields = vec![Value::FALSE];
        fields.extend(program.nodes.iter().map(literal));
        let (root, bytes) = (program.root, 2 * size_of_val(&program.nodes[..]));
        rt.declare_holder::<Loaded>();
        fields[0] = rt.external(Loaded { closed: closed_procedures(&program), program }, bytes);
        Term::decode([rt.fields(Kind::Oracle, &fields).into(), (root.0 as usize).into()])
    }

    #[inline(always)]
    fn encode(self) -> [Value<'h>; 2] {
        [self.unit.into(), (self.id.0 as usize).into()]
    }

    #[inline(always)]
    fn decode([unit, id]: [Value<'h>; 2]) -> Term<'h> {
        let unit = oracle(unit);
        Term { unit, program: &Term::loaded(unit).program, id: NodeId(number(id) as u32) }
    }

    #[inline(always)]
    fn loaded(unit: Fields<'h>) -> &'h Loaded {
        unit.get(0).as_external().expect("a unit starts with its program")
    }

    /// Another node of the same program.
    #[inline(always)]
    pub fn at(self, id: NodeId) -> Term<'h> {
        Term { id, ..self }
    }

    #[inline(always)]
    pub fn expr(self) -> &'h Expr {
        &self.program[self.id].expr
    }

    #[inline(always)]
    pub fn span(self) -> Span {
        self.program[self.id].span
    }

    /// The value of a constant or a primitive. For a `lambda` it is the name, until that is closed
    /// and has its one closure.
    #[inline(always)]
    pub fn literal(self) -> Value<'h> {
        self.unit.get(1 + self.id.0 as usize)
    }

    pub fn set_literal(self, rt: &'h Runtime, value: Value<'h>) {
        self.unit.set(rt, 1 + self.id.0 as usize, value);
    }

    /// For a `lambda` or a recursive group that captures only constants: their addresses.
    #[inline(always)]
    pub fn closed_over(self) -> Option<&'h [Address]> {
        Term::loaded(self.unit).closed[self.id.0 as usize].as_deref()
    }
}

/// ρ: the empty list, or a rib that holds the next environment out and then its variables.
#[derive(Clone, Copy, PartialEq)]
pub struct Env<'h>(Value<'h>);

impl<'h> Env<'h> {
    pub const EMPTY: Self = Env(Value::NIL);

    /// Adds a rib with all of `slots` but the first, which it uses as scratch.
    #[inline(always)]
    pub fn extend(self, rt: &'h Runtime, slots: &mut [Value<'h>]) -> Env<'h> {
        slots[0] = self.0;
        Env(rt.fields(Kind::Oracle, slots).into())
    }

    #[inline(always)]
    fn rib(self, depth: u32) -> Fields<'h> {
        (0..depth).fold(oracle(self.0), |rib, _| oracle(rib.get(0)))
    }

    #[inline(always)]
    pub fn get(self, address: Address) -> Value<'h> {
        self.rib(address.depth).get(1 + address.index as usize)
    }

    pub fn set(self, rt: &'h Runtime, address: Address, value: Value<'h>) {
        self.rib(address.depth).set(rt, 1 + address.index as usize, value);
    }

    /// The innermost first.
    fn ribs(self) -> impl Iterator<Item = Fields<'h>> {
        std::iter::successors(self.0.as_fields(Kind::Oracle), |rib| {
            rib.get(0).as_fields(Kind::Oracle)
        })
    }

    /// The value of a variable, unless it has none or has been left out.
    pub fn find(self, address: Address) -> Option<Value<'h>> {
        let value = self.ribs().nth(address.depth as usize)?.get(1 + address.index as usize);
        (value != Value::UNBOUND).then_some(value)
    }

    /// The environment that lies so many ribs out.
    pub fn outer(self, depth: u32) -> Env<'h> {
        Env(self.rib(depth).into())
    }

    /// A copy that holds only these variables, for a closure that lives as long as its program.
    pub fn restricted_to(self, rt: &'h Runtime, kept: &[Address]) -> Env<'h> {
        let depth = kept.iter().map(|address| address.depth + 1).max().unwrap_or(0);
        let sizes: Vec<usize> = self.ribs().take(depth as usize).map(|rib| rib.len()).collect();
        let blank = |env: Env<'h>, &size| env.extend(rt, &mut vec![Value::UNBOUND; size]);
        let copy = sizes.iter().rfold(Env::EMPTY, blank);
        kept.iter().for_each(|&address| copy.set(rt, address, self.get(address)));
        copy
    }

    /// Each variable that has a value, the innermost first. `scope` names the ribs from the outside in.
    pub fn bindings<'s, N>(
        self,
        scope: impl DoubleEndedIterator<Item = &'s [N]>,
    ) -> impl Iterator<Item = (&'s N, Value<'h>)>
    where
        N: 's,
    {
        let ribs = scope.rev().zip(self.ribs());
        ribs.flat_map(|(names, rib)| names.iter().zip(rib.iter().skip(1)))
            .filter(|&(_, value)| value != Value::UNBOUND)
    }
}

/// closure(λ, ρ). A whole program is a closure too: one of no arguments whose term is the root, and
/// which has no environment.
#[derive(Clone, Copy)]
pub struct Closure<'h> {
    pub term: Term<'h>,
    pub env: Option<Env<'h>>,
}

impl<'h> Closure<'h> {
    #[inline]
    pub fn allocate(self, rt: &'h Runtime) -> Value<'h> {
        let [unit, id] = self.term.encode();
        let (name, env) = match self.env {
            Some(env) => (self.term.literal(), env.0),
            None => (Value::FALSE, Value::FALSE),
        };
        rt.oracle_procedure([name, unit, id, env]).into()
    }

    #[inline(always)]
    pub fn of(procedure: Procedure<'h>) -> Option<Closure<'h>> {
        matches!(procedure.code().body, Body::Oracle).then(|| {
            let env = procedure.captured(3);
            let term = Term::decode([procedure.captured(1), procedure.captured(2)]);
            Closure { term, env: env.is_true().then_some(Env(env)) }
        })
    }
}

/// k: `#f` for kret, or a frame.
#[derive(Clone, Copy)]
pub struct Kont<'h>(pub Value<'h>);

/// A term that waits for the value of one of its parts. The term's form tells which frame it is:
/// kif for an `if`, kapp for a call, and so on.
#[derive(Clone, Copy)]
pub struct Frame<'h> {
    pub term: Term<'h>,
    pub env: Env<'h>,
    /// How many parts of the term were evaluated before the awaited one.
    pub position: usize,
    /// The values of those parts of a call, as a list with the latest first.
    pub done: Value<'h>,
}

impl<'h> Frame<'h> {
    /// The frame that awaits the first part of `term`.
    #[inline(always)]
    pub fn first(term: Term<'h>, env: Env<'h>) -> Frame<'h> {
        Frame { term, env, position: 0, done: Value::NIL }
    }

    /// A frame for a term that has raised an error. Nothing ever returns to it.
    pub fn failed(term: Term<'h>, env: Env<'h>) -> Frame<'h> {
        Frame { done: Value::FALSE, ..Frame::first(term, env) }
    }

    pub fn has_failed(self) -> bool {
        self.done == Value::FALSE
    }

    pub fn awaited(self) -> Term<'h> {
        self.term.at(match self.term.expr() {
            _ if self.has_failed() => self.term.id,
            Expr::If { test: part, .. }
            | Expr::SetLocal(_, part)
            | Expr::SetGlobal(_, part)
            | Expr::Define(_, part) => *part,
            Expr::Sequence(parts) => parts[self.position],
            Expr::Call { operator, .. } if self.position == 0 => *operator,
            Expr::Call { operands, .. } => operands[self.position - 1],
            _ => unreachable!("no other form pushes a frame"),
        })
    }
}

impl<'h> Kont<'h> {
    pub const RETURN: Self = Kont(Value::FALSE);

    /// How many frames there are.
    #[inline(always)]
    pub fn depth(self) -> usize {
        self.0.as_fields(Kind::Oracle).map_or(0, |frame| number(frame.get(1)))
    }

    #[inline(always)]
    pub fn push(self, rt: &'h Runtime, frame: Frame<'h>) -> Kont<'h> {
        let ([unit, id], depth) = (frame.term.encode(), self.depth() + 1);
        let Frame { env, position, done, .. } = frame;
        let fields = [self.0, depth.into(), unit, id, env.0, position.into(), done];
        Kont(rt.fields(Kind::Oracle, &fields).into())
    }

    #[inline(always)]
    pub fn pop(self) -> Option<(Frame<'h>, Kont<'h>)> {
        let [rest, _, unit, id, env, position, done] = self.0.as_fields(Kind::Oracle)?.to_array();
        let (term, position) = (Term::decode([unit, id]), number(position));
        Some((Frame { term, env: Env(env), position, done }, Kont(rest)))
    }

    /// From the top down.
    pub fn frames(self) -> impl Iterator<Item = Frame<'h>> {
        std::iter::successors(self.pop(), |(_, rest)| rest.pop()).map(|(frame, _)| frame)
    }
}

impl<'h> State<'h> {
    /// ⟨e, ρ, k⟩. A constant or a primitive is a value already, and takes no step to become one.
    #[inline(always)]
    pub fn at(term: Term<'h>, env: Env<'h>, k: Kont<'h>) -> State<'h> {
        match term.expr() {
            Expr::Constant(_) | Expr::Primitive(_) => State::Return(term.literal(), k),
            _ => State::Eval(term, env, k),
        }
    }

    #[inline(always)]
    pub fn kont(self) -> Kont<'h> {
        let (State::Eval(_, _, k) | State::Return(_, k)) = self;
        k
    }

    /// The term that is being evaluated, or that the value is for, with its environment.
    pub fn focus(self) -> Option<(Term<'h>, Env<'h>)> {
        match self {
            State::Eval(term, env, _) => Some((term, env)),
            State::Return(_, k) => k.pop().map(|(frame, _)| (frame.term, frame.env)),
        }
    }

    pub fn place(self) -> Span {
        self.focus().map_or(Span::NONE, |(term, _)| term.span())
    }

    /// Keeps the state across a collection.
    pub fn save(self, rt: &'h Runtime) -> Handle {
        let fields = match self {
            State::Eval(term, env, k) => &[k.0, env.0, term.encode()[0], term.encode()[1]][..],
            State::Return(value, k) => &[k.0, value],
        };
        rt.handle(rt.fields(Kind::Oracle, fields).into())
    }

    pub fn restore(rt: &'h Runtime, saved: &Handle) -> State<'h> {
        let fields = oracle(saved.get(rt));
        let k = Kont(fields.get(0));
        match fields.len() {
            2 => State::Return(fields.get(1), k),
            _ => State::Eval(Term::decode([fields.get(2), fields.get(3)]), Env(fields.get(1)), k),
        }
    }
}
