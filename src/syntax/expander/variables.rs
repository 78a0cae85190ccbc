//! What a symbol names in an environment, for `top-level-value` and its kin.
//!
//! Invariant: asking runs none of the program's code. A program with a dialect sees that dialect's
//! names and its own imports, and not the other bundled ones that its text could use. A variable
//! that starts out as a copy of such a one is unbound until a store into it has run.

use std::rc::Rc;

use super::{Environment, Expander, Host, World};
use crate::runtime::{Dialect, Global, Handle, Runtime, Span, Value};
use crate::syntax::binding::{Binding, Entry, Status, TopKind, TopLevel, Variable};
use crate::syntax::core::{Address, Clause, Expr, Lambda, Node, NodeId, Program};
use crate::syntax::error::Result;
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::{Identifier, Origin};
use crate::syntax::passes::Known;

pub enum TopValue {
    Unbound,
    /// Only Guile counts it as bound.
    Keyword {
        is_bound: bool,
    },
    Held(Handle),
    /// A variable whose name must be evaluated: its library has not run yet, or it has a fallback.
    Pending,
}

/// How a variable is to be given a value.
pub enum Store {
    /// By the procedure that [`Setter::program`] gives.
    Direct(Setter),
    /// By a `set!`, since the expander knows something of the value that it has.
    Assignment,
    Definition,
}

/// A global variable of the program's own, on whose value no expanded code relies.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Setter(Variable);

impl Setter {
    /// `(lambda (value) (define variable value))`.
    pub fn program(&self) -> Program {
        let lease = self.0.global.clone().expect("a top level holds only globals");
        let clause = Clause { parameters: vec!["value".into()], has_rest: false, body: NodeId(1) };
        let nodes = [
            Expr::Local(Address { depth: 0, index: 0 }),
            Expr::Define(Global(lease.cell()), NodeId(0)),
            Expr::Lambda(Lambda { name: None, clauses: vec![clause], is_parameter: false }),
        ];
        let nodes = nodes.map(|expr| Node { expr, span: Span::NONE });
        Program::new(nodes.into(), Vec::new(), vec![lease], NodeId(2))
    }
}

impl Expander {
    pub fn top_value(
        &self,
        host: &mut dyn Host,
        symbol: &Handle,
        Environment(top): &Environment,
    ) -> Result<TopValue> {
        let identifier = &identifier_of(host.runtime(), symbol);
        let mut entry = self.entry(host.runtime(), identifier, top);
        if entry.is_none()
            && matches!(identifier.origin(), Origin::Written)
            && self.0.is_in_sight(host.runtime(), top, identifier.name())
        {
            entry =
                Expansion::new(&self.0, host, top.clone()).fetch(top, identifier, Span::NONE)?;
        }
        let rt = host.runtime();
        let Some(entry) = entry else { return Ok(TopValue::Unbound) };
        if is_only_bundled(rt, &entry) && self.0.is_foreign(rt, top, identifier.name()) {
            return Ok(TopValue::Unbound);
        }
        let binding = match entry.status {
            Status::Copied(extra) if extra.is_keyword() => extra,
            _ => entry.binding,
        };
        let is_guile = top.dialect.get() == Some(Dialect::Guile);
        Ok(match value_of(rt, &binding) {
            _ if binding.is_keyword() || !is_guile && names_record_type(&binding) => {
                TopValue::Keyword { is_bound: is_guile }
            }
            _ if matches!(&binding, Binding::Variable(it) if it.fallback.get().is_some()) => {
                TopValue::Pending
            }
            Some(value) => TopValue::Held(rt.handle(value)),
            None if binding.is_bundled() || matches!(top.kind, TopKind::Sealed) => {
                TopValue::Pending
            }
            None => TopValue::Unbound,
        })
    }

    /// A definition, unlike an assignment, leaves alone the variable that a module has exported.
    pub fn top_store(
        &self,
        rt: &Runtime,
        symbol: &Handle,
        Environment(top): &Environment,
        defines: bool,
    ) -> Store {
        let Some(Entry { binding: Binding::Variable(variable), status }) =
            self.entry(rt, &identifier_of(rt, symbol), top)
        else {
            return Store::Definition;
        };
        let is_shared = status == Status::Aliased && !defines && !variable.is_bundled;
        match (status == Status::Defined || is_shared, variable.known.get()) {
            (true, None) if !variable.awaits_store(rt) => {
                variable.is_assigned.set(true);
                Store::Direct(Setter(variable))
            }
            _ if is_shared => Store::Assignment,
            _ => Store::Definition,
        }
    }

    /// What the table of `top` has for `identifier`, in the dialect that `eval` would use.
    fn entry(&self, rt: &Runtime, identifier: &Identifier, top: &Rc<TopLevel>) -> Option<Entry> {
        self.0.switch_dialect(top, self.dialect_of_eval(rt, top));
        top.table.borrow().get(identifier).cloned()
    }

    /// A module keeps its own dialect, and the main top level follows the program's.
    pub(super) fn dialect_of_eval(&self, rt: &Runtime, top: &Rc<TopLevel>) -> Option<Dialect> {
        let is_module = !Rc::ptr_eq(top, &self.0.interaction);
        let dialect = if is_module { top.dialect.get() } else { rt.dialect.get() };
        dialect.filter(|_| top.is_interaction())
    }
}

impl World {
    /// Whether the program's own Scheme could have `name` in `top` without a definition.
    fn is_in_sight(&self, rt: &Runtime, top: &TopLevel, name: &str) -> bool {
        let Some(path) = top.dialect.get().and_then(Dialect::library) else { return true };
        let bundle = self.bundle;
        bundle.exporters(name).any(|at| bundle.libraries[at].0 == path)
            || top.imports.borrow().iter().any(|set| set.has(self, rt, name))
    }

    /// Whether `name` is bundled, but neither in the dialect of `top` nor imported.
    pub fn is_foreign(&self, rt: &Runtime, top: &TopLevel, name: &str) -> bool {
        !self.is_in_sight(rt, top, name) && self.bundle.exporters(name).next().is_some()
    }
}

impl Expansion<'_> {
    /// Comes before a `set!` of `variable`, which may be the program's first store into it.
    pub fn flag_assignment(&self, variable: &Variable, span: Span) -> Result<()> {
        if variable.global.is_none() {
            return Ok(());
        }
        let entry = self.top.table.borrow().get(&Identifier::new(&variable.name)).cloned();
        match entry {
            Some(Entry { binding: Binding::Variable(copy), status: Status::Copied(_) })
                if copy == *variable =>
            {
                self.add_stored_flag(variable, span)
            }
            _ => Ok(()),
        }
    }

    /// Gives a `stored_flag` to a variable that has no definition yet, if it needs one.
    pub fn add_stored_flag(&self, variable: &Variable, span: Span) -> Result<()> {
        // Every copy of a bundled value counts as assigned.
        if variable.is_assigned.get()
            && variable.stored_flag.get().is_none()
            && self.world.is_foreign(self.rt(), &self.top, &variable.name)
        {
            let flag = self.new_global(&self.top, &Identifier::new("%stored"), span)?;
            // No code knows the cell yet, so the engine need not learn of this store.
            flag.global.iter().for_each(|it| self.rt().set_cell(it.cell(), Value::FALSE));
            variable.stored_flag.get_or_init(|| flag);
        }
        Ok(())
    }
}

impl Variable {
    /// Whether it has a `stored_flag`, and no store has set that yet.
    pub fn awaits_store(&self, rt: &Runtime) -> bool {
        let flag = self.stored_flag.get().and_then(|flag| flag.global.as_ref());
        flag.is_some_and(|flag| rt.cell(flag.cell()) == Value::FALSE)
    }
}

/// Whether `entry` has a bundled meaning, which the program has not yet replaced.
fn is_only_bundled(rt: &Runtime, Entry { binding, status }: &Entry) -> bool {
    match (status, binding) {
        (Status::Imported, _) => binding.is_bundled(),
        (Status::Copied(extra), _) if extra.is_keyword() => true,
        (Status::Copied(_), Binding::Variable(copy)) if !copy.is_set.get() => true,
        (_, Binding::Variable(variable)) => variable.awaits_store(rt),
        _ => false,
    }
}

fn value_of<'h>(rt: &'h Runtime, binding: &Binding) -> Option<Value<'h>> {
    match binding {
        Binding::Primitive(primitive) => Some(rt.primitive_procedure(primitive)),
        Binding::Variable(variable) => {
            Some(rt.cell(variable.global.as_ref()?.cell())).filter(|&it| it != Value::UNBOUND)
        }
        _ => None,
    }
}

fn identifier_of(rt: &Runtime, symbol: &Handle) -> Identifier {
    Identifier::from_symbol(rt, symbol.get(rt).as_symbol().expect("the driver has checked it"))
}

fn names_record_type(binding: &Binding) -> bool {
    let Binding::Variable(variable) = binding else { return false };
    matches!(variable.known.get(), Some(Known::RecordName(latest)) if latest.borrow().is_some())
}
