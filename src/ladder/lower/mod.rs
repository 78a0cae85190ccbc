//! From the ladder's languages to the VM's core, for `cek`, `interp` and `jit`.
//!
//! The output is the core that the same program in Scheme would have, with a check added only where
//! these languages are stricter: a test that may be no boolean, and in `imp` a variable that may be
//! unset. It calls primitives alone, so no library is loaded. Every node keeps its place.

mod imp;
mod run;

pub use self::run::run;
use self::run::spell;
use super::program::{Body, Program};
use super::shared::{List, deep};
use super::term::{Kind, Name, Names, Place, Term};
use super::value::{Fault, Prim};
use crate::library;
use crate::machine;
use crate::runtime::heap::Lease;
use crate::runtime::primitive::primitives;
use crate::runtime::{ErrorKind, Global, Handle, Raise, Runtime, Stop, Value, number};
use crate::syntax::Components;
use crate::syntax::core::{self, Address, Clause, Expr, Lambda, Node, NodeId};
use crate::syntax::source::Source;

primitives! { rt;
    "%not-a-boolean" (test: Value) [Pure] => not_a_boolean(rt, test)?;
}

fn not_a_boolean<'h>(rt: &'h Runtime, test: Value<'h>) -> crate::runtime::Result<'h> {
    Err(Raise::error(ErrorKind::WrongType, Fault::NotBoolean(spell(rt, test)).to_string(), []))
}

/// The core of a program of any language but `stack`. That of a command gives a list of its
/// variables' last values, in the order of their names, with `#f` for one that is unset.
pub fn lower(
    rt: &Runtime,
    program: &Program,
    source: &Source,
) -> crate::syntax::Result<core::Program> {
    // Beside the library's table, the JIT knows only the primitives that have a procedure.
    PRIMITIVES.iter().for_each(|primitive| _ = rt.primitive_procedure(primitive));
    let whole = Place { start: 0, end: source.text.len() };
    let mut lowering = Lowering {
        rt,
        source,
        nodes: Vec::new(),
        constants: Vec::new(),
        globals: Vec::new(),
        place: whole,
        call_cc: None,
        stop: None,
    };
    let root = match &program.body {
        Body::Term(term) => lowering.functional(term),
        Body::Command(command, memory) => lowering.imp(command, memory),
        Body::Stack(_) => unreachable!("only the stack machine runs stack code"),
    };
    match lowering.stop {
        Some(stop) => Err(machine::stopped(stop)),
        None => {
            let Lowering { nodes, constants, globals, .. } = lowering;
            Ok(core::Program::new(nodes, constants, globals, root))
        }
    }
}

#[derive(Clone, Default)]
struct Scope {
    /// A rib of the lowering's own has no names, so a program cannot reach it.
    ribs: List<Names>,
    /// In `imp`, where the outermost rib is the memory: its variables that are sure to be set.
    surely_set: Option<List<Name>>,
}

impl Scope {
    fn under(&self, names: &Names) -> Scope {
        Scope { ribs: self.ribs.push(names.clone()), ..self.clone() }
    }

    fn under_hidden(&self) -> Scope {
        self.under(&Names::default())
    }

    fn setting(&self, name: &Name) -> Scope {
        let add = |set: &List<Name>| {
            if set.iter().any(|x| x == name) { set.clone() } else { set.push(name.clone()) }
        };
        Scope { surely_set: self.surely_set.as_ref().map(add), ..self.clone() }
    }

    fn find(&self, name: &Name) -> Option<Address> {
        (0..).zip(self.ribs.iter()).find_map(|(depth, rib)| {
            Some(Address { depth, index: rib.iter().position(|x| x == name)? as u32 })
        })
    }

    fn may_be_unset(&self, name: &Name, address: Address) -> bool {
        let in_memory = address.depth as usize + 1 == self.ribs.len();
        in_memory && self.surely_set.as_ref().is_some_and(|set| set.iter().all(|x| x != name))
    }
}

struct Lowering<'a> {
    rt: &'a Runtime,
    source: &'a Source,
    nodes: Vec<Node>,
    constants: Vec<Handle>,
    globals: Vec<Lease>,
    /// Of the term that is being lowered.
    place: Place,
    /// Defined if the program mentions it.
    call_cc: Option<Global>,
    /// Why a global could not be made.
    stop: Option<Stop>,
}

/// Whether the term, if it has a value at all, has a boolean.
fn is_boolean(term: &Term) -> bool {
    match term.kind() {
        Kind::Bool(_) => true,
        Kind::App(operator, _) => {
            matches!(operator.kind(), Kind::Prim(prim) if prim.is_comparison())
        }
        Kind::If(_, then, otherwise) => deep(|| is_boolean(then) && is_boolean(otherwise)),
        Kind::Let(.., body) | Kind::Letrec(.., body) => deep(|| is_boolean(body)),
        _ => false,
    }
}

impl Lowering<'_> {
    fn add(&mut self, expr: Expr) -> NodeId {
        self.nodes.push(Node { expr, span: self.source.span(self.place.start, self.place.end) });
        NodeId(self.nodes.len() as u32 - 1)
    }

    fn at<T>(&mut self, place: Place, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.place;
        self.place = place.known().unwrap_or(outer);
        let lowered = deep(|| lower(self));
        self.place = outer;
        lowered
    }

    fn constant(&mut self, value: Value) -> NodeId {
        self.constants.push(self.rt.handle(value));
        self.add(Expr::Constant(self.constants.len() as u32 - 1))
    }

    fn local(&mut self, depth: u32, index: u32) -> NodeId {
        self.add(Expr::Local(Address { depth, index }))
    }

    fn call(&mut self, operator: NodeId, operands: impl Into<Vec<NodeId>>) -> NodeId {
        self.add(Expr::Call { operator, operands: operands.into() })
    }

    fn primitive(&mut self, name: &str) -> NodeId {
        let own = PRIMITIVES.iter().find(|primitive| primitive.name == name);
        self.add(Expr::Primitive(own.or_else(|| library::primitive(name)).expect("a primitive")))
    }

    fn call_primitive(&mut self, name: &str, operands: impl Into<Vec<NodeId>>) -> NodeId {
        let operator = self.primitive(name);
        self.call(operator, operands)
    }

    fn lambda(&mut self, name: Option<&str>, parameters: &[Name], body: NodeId) -> NodeId {
        let clause = Clause { parameters: parameters.to_vec(), has_rest: false, body };
        self.add(Expr::Lambda(Lambda {
            name: name.map(Name::from),
            clauses: vec![clause],
            is_parameter: false,
        }))
    }

    fn bind(&mut self, names: &[Name], values: impl Into<Vec<NodeId>>, body: NodeId) -> NodeId {
        let operator = self.lambda(None, names, body);
        self.call(operator, values)
    }

    /// `call/cc` is a global, as it is in Scheme: `%call/cc` must end a procedure of its own.
    fn functional(&mut self, program: &Term) -> NodeId {
        let Some(mention) = program.find_call_cc() else {
            return self.term(program, &Scope::default());
        };
        self.call_cc = self.global(&"call/cc".into());
        let definition = self.call_cc.map(|global| {
            let procedure = self.at(mention, Self::call_cc);
            self.add(Expr::Define(global, procedure))
        });
        let steps = definition.into_iter().chain([self.term(program, &Scope::default())]).collect();
        self.add(Expr::Sequence(steps))
    }

    fn terms(&mut self, terms: &[Term], scope: &Scope) -> Vec<NodeId> {
        terms.iter().map(|term| self.term(term, scope)).collect()
    }

    fn term(&mut self, term: &Term, scope: &Scope) -> NodeId {
        self.named(term, None, scope)
    }

    /// A function takes `name`, for messages and listings.
    fn named(&mut self, term: &Term, name: Option<&str>, scope: &Scope) -> NodeId {
        self.at(term.place(), |this| match term.kind() {
            Kind::Int(n) => {
                this.constant(number::parse(this.rt, &n.to_string(), 10).expect("an integer"))
            }
            Kind::Bool(truth) => this.constant((*truth).into()),
            Kind::Prim(prim) => this.prim_as_value(*prim),
            Kind::CallCc => this.read(this.call_cc),
            Kind::Var(name) => this.variable(name, scope),
            Kind::Lambda(parameters, body) => {
                // By the time that it is called, a `let` may have unset any variable.
                let surely_set = scope.surely_set.as_ref().map(|_| List::default());
                let body = this.term(body, &Scope { surely_set, ..scope.under(parameters) });
                this.lambda(name, parameters, body)
            }
            Kind::App(operator, operands) => match (operator.kind(), this.terms(operands, scope)) {
                (Kind::Prim(prim), operands) if prim.counts().contains(&operands.len()) => {
                    this.operate(*prim, operands)
                }
                (_, operands) => {
                    let operator = this.term(operator, scope);
                    this.call(operator, operands)
                }
            },
            Kind::If(test, then, otherwise) => this.conditional(test, then, otherwise, scope),
            Kind::Let(names, sides, body) => {
                let values =
                    names.iter().zip(sides).map(|(name, side)| this.named(side, Some(name), scope));
                let (values, body) =
                    (values.collect::<Vec<_>>(), this.term(body, &scope.under(names)));
                this.bind(names, values, body)
            }
            Kind::Letrec(names, functions, body) => {
                let uses = |f: &Term| {
                    (0..names.len()).filter(|&other| f.has_free(&names[other])).collect()
                };
                let mut components = Components::new(functions.iter().map(uses).collect());
                let groups: Vec<_> =
                    (0..names.len()).flat_map(|root| components.reach(root)).collect();
                this.groups(&groups, names, functions, body, scope)
            }
            Kind::Defined(..) | Kind::Continuation(_) | Kind::Thunk(_) | Kind::Hole => {
                unreachable!("no program holds these")
            }
        })
    }

    /// A recursive group of core holds only functions that reach each other.
    fn groups(
        &mut self,
        groups: &[Vec<usize>],
        all: &Names,
        functions: &[Term],
        body: &Term,
        scope: &Scope,
    ) -> NodeId {
        let Some((group, later)) = groups.split_first() else { return self.term(body, scope) };
        let names: Names = group.iter().map(|&member| all[member].clone()).collect();
        let scope = scope.under(&names);
        let procedures =
            group.iter().map(|&at| self.named(&functions[at], Some(&all[at]), &scope)).collect();
        let body = deep(|| self.groups(later, all, functions, body, &scope));
        self.add(Expr::Fix { names: names.to_vec(), procedures, body })
    }

    fn variable(&mut self, name: &Name, scope: &Scope) -> NodeId {
        match scope.find(name) {
            None => self.unbound(name),
            Some(address) if scope.may_be_unset(name, address) => {
                let [test, then] = [address; 2].map(|address| self.add(Expr::Local(address)));
                let otherwise = self.unbound(name);
                self.add(Expr::If { test, then, otherwise })
            }
            Some(address) => self.add(Expr::Local(address)),
        }
    }

    fn global(&mut self, name: &Name) -> Option<Global> {
        let lease = self.rt.new_global(name.clone()).map_err(|stop| self.stop = Some(stop)).ok()?;
        self.globals.push(lease.clone());
        Some(Global(lease.cell()))
    }

    /// Without the global, the program is not run, so any node will do.
    fn read(&mut self, global: Option<Global>) -> NodeId {
        match global {
            Some(global) => self.add(Expr::Global(global)),
            None => self.constant(Value::FALSE),
        }
    }

    /// Reads a global that is never defined.
    fn unbound(&mut self, name: &Name) -> NodeId {
        let global = self.global(name);
        self.read(global)
    }

    /// Unless the test is known to be a boolean: `(let ((t test)) (if t (if (eq? t #t) …) …))`.
    fn conditional(&mut self, test: &Term, then: &Term, otherwise: &Term, scope: &Scope) -> NodeId {
        let (is_checked, test) = (!is_boolean(test), self.term(test, scope));
        let scope = if is_checked { &scope.under_hidden() } else { scope };
        let (then, otherwise) = (self.term(then, scope), self.term(otherwise, scope));
        if !is_checked {
            return self.add(Expr::If { test, then, otherwise });
        }
        let ([tested, compared, reported], truth) =
            ([0; 3].map(|_| self.local(0, 0)), self.constant(Value::TRUE));
        let is_true = self.call_primitive("eq?", [compared, truth]);
        let fail = self.call_primitive("%not-a-boolean", [reported]);
        let then = self.add(Expr::If { test: is_true, then, otherwise: fail });
        let body = self.add(Expr::If { test: tested, then, otherwise });
        self.bind(&["test".into()], [test], body)
    }

    /// With a number of operands that the primitive takes.
    fn operate(&mut self, prim: Prim, mut operands: Vec<NodeId>) -> NodeId {
        let (prim, second) = prim.abbreviates().map_or((prim, None), |(prim, n)| (prim, Some(n)));
        operands.extend(second.map(|n| self.constant(Value::small(n.into()))));
        self.call_primitive(if prim == Prim::Div { "quotient" } else { prim.name() }, operands)
    }

    /// Scheme's `-` and `<` take more operands than ours, so a wrapper counts them.
    fn prim_as_value(&mut self, prim: Prim) -> NodeId {
        if *prim.counts().end() == usize::MAX {
            return self.primitive(prim.name());
        }
        let clause = |count: usize| {
            let operands = (0..count as u32).map(|index| self.local(0, index)).collect();
            let parameters = ["a", "b"][..count].iter().map(|&name| name.into()).collect();
            Clause { parameters, has_rest: false, body: self.operate(prim, operands) }
        };
        let clauses = prim.counts().map(clause).collect();
        self.add(Expr::Lambda(Lambda {
            name: Some(prim.name().into()),
            clauses,
            is_parameter: false,
        }))
    }

    /// `(lambda (f) (%call/cc (lambda (k) (f (lambda (v) (%throw k v))))))`
    fn call_cc(&mut self) -> NodeId {
        let (f, k, v) = (self.local(1, 0), self.local(1, 0), self.local(0, 0));
        let throw = self.call_primitive("%throw", [k, v]);
        let escape = self.lambda(Some("continuation"), &["v".into()], throw);
        let call = self.call(f, [escape]);
        let receiver = self.lambda(None, &["k".into()], call);
        let capture = self.call_primitive("%call/cc", [receiver]);
        self.lambda(Some("call/cc"), &["f".into()], capture)
    }
}
