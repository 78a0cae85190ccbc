//! What a symbol names in an environment, for `top-level-value` and its kin.
//!
//! Invariant: asking runs none of the program's code. A program with a dialect sees that dialect's
//! names and its own imports, and not the other bundled ones that its text could use.

use std::rc::Rc;

use super::{Environment, Expander, Host};
use crate::runtime::{Dialect, Global, Handle, Runtime, Span, Value};
use crate::syntax::binding::{Binding, Entry, Status, TopKind, TopLevel, Variable};
use crate::syntax::core::{Address, Clause, Expr, Lambda, Node, NodeId, Program};
use crate::syntax::error::Result;
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::{Identifier, Origin};
use crate::syntax::libraries::{Denotation, peek};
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
            && self.is_in_sight(host.runtime(), top, identifier.name())
        {
            entry =
                Expansion::new(&self.0, host, top.clone()).fetch(top, identifier, Span::NONE)?;
        }
        let rt = host.runtime();
        let is_foreign = || {
            let name = identifier.name();
            self.0.bundle.exporters(name).next().is_some() && !self.is_in_sight(rt, top, name)
        };
        let (binding, is_hidden) = match entry {
            None => return Ok(TopValue::Unbound),
            Some(Entry { status: Status::Copied(extra), .. }) if extra.is_keyword() => {
                (extra, is_foreign())
            }
            Some(Entry { binding, status: Status::Imported }) => {
                let is_hidden = binding.is_bundled() && is_foreign();
                (binding, is_hidden)
            }
            // A variable that stands in for a bundled one starts out with the value of that.
            Some(Entry { binding, .. }) => {
                let is_hidden = matches!(&binding, Binding::Variable(it) if it.is_assigned.get())
                    && value_of(rt, &binding).is_some_and(|value| {
                        value.as_procedure().is_some()
                            && is_foreign()
                            && self.bundled_value(rt, identifier) == Some(value)
                    });
                (binding, is_hidden)
            }
        };
        let is_guile = top.dialect.get() == Some(Dialect::Guile);
        Ok(match value_of(rt, &binding) {
            _ if is_hidden => TopValue::Unbound,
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
            (true, None) => {
                variable.is_assigned.set(true);
                Store::Direct(Setter(variable))
            }
            _ if is_shared => Store::Assignment,
            _ => Store::Definition,
        }
    }

    /// What the table of `top` has for `identifier`, in the dialect that `eval` would use.
    fn entry(&self, rt: &Runtime, identifier: &Identifier, top: &TopLevel) -> Option<Entry> {
        self.0.switch_dialect(top, rt.dialect.get().filter(|_| top.is_interaction()));
        top.table.borrow().get(identifier).cloned()
    }

    /// Whether the program's own Scheme could have `name` in `top` without a definition.
    fn is_in_sight(&self, rt: &Runtime, top: &TopLevel, name: &str) -> bool {
        let Some(path) = top.dialect.get().and_then(Dialect::library) else { return true };
        let bundle = self.0.bundle;
        bundle.exporters(name).any(|at| bundle.libraries[at].0 == path)
            || top.imports.borrow().iter().any(|set| set.has(&self.0, rt, name))
    }

    /// The value that `identifier` has where a program has defined and imported nothing.
    fn bundled_value<'h>(&self, rt: &'h Runtime, identifier: &Identifier) -> Option<Value<'h>> {
        let empty = TopLevel::new(TopKind::Interaction, Rc::downgrade(&self.0));
        let Denotation::Bound(binding) = peek(rt, &empty, identifier)? else { return None };
        value_of(rt, &binding)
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
