//! Binding identifiers, and finding what they mean.

use std::rc::Rc;

use super::Expansion;
use crate::runtime::Span;
use crate::syntax::binding::{Binding, Entry, Scope, Status, TopKind, TopLevel, Variable};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, SyntaxError, malformed, stopped};
use crate::syntax::identifier::{Identifier, Origin};
use crate::syntax::passes::{Term, TermId};

/// The state to go back to when a scope closes.
#[derive(Clone, Copy)]
pub struct Mark {
    depth: u32,
    trail: usize,
}

enum Meaning {
    /// Bound in a local scope, or by the expander itself.
    Local(Binding),
    /// It stands for `identifier` in `top`, where that may be unbound.
    Top { top: Rc<TopLevel>, identifier: Identifier, entry: Option<Entry> },
}

impl Expansion<'_> {
    pub(super) fn scope(&self) -> Scope {
        Scope { top: self.top.clone(), depth: self.depth }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { depth: self.depth, trail: self.trail.len() }
    }

    pub(super) fn open_scope(&mut self) -> Mark {
        let mark = self.mark();
        self.depth += 1;
        mark
    }

    /// Closes all scopes that were opened since the mark.
    pub(super) fn close_scopes(&mut self, mark: Mark) {
        self.depth = mark.depth;
        for identifier in self.trail.drain(mark.trail..) {
            self.locals.get_mut(&identifier).and_then(Vec::pop);
        }
    }

    /// What the innermost scope itself binds `identifier` to.
    pub(super) fn bound_here(&self, identifier: &Identifier) -> Option<&Binding> {
        let (depth, binding) = self.locals.get(identifier)?.last()?;
        (*depth == self.depth).then_some(binding)
    }

    pub(super) fn bind(
        &mut self,
        identifier: &Identifier,
        binding: Binding,
        span: Span,
    ) -> Result<()> {
        if self.bound_here(identifier).is_some() {
            return Err(
                malformed(span, format!("`{identifier}` is bound twice in one scope")).into()
            );
        }
        self.locals.entry(identifier.clone()).or_default().push((self.depth, binding));
        self.trail.push(identifier.clone());
        Ok(())
    }

    pub(super) fn bind_variable(
        &mut self,
        identifier: &Identifier,
        span: Span,
    ) -> Result<Variable> {
        let variable = Variable::local(identifier.name().clone());
        self.bind(identifier, Binding::Variable(variable.clone()), span)?;
        Ok(variable)
    }

    fn resolve(&mut self, identifier: &Identifier, scope: &Scope, span: Span) -> Result<Meaning> {
        let (mut identifier, mut top, mut depth) = (identifier, &scope.top, scope.depth);
        loop {
            if let Some(bindings) = self.locals.get(identifier)
                && let Some((_, binding)) =
                    bindings[..bindings.partition_point(|b| b.0 <= depth)].last()
            {
                return Ok(Meaning::Local(binding.clone()));
            }
            let mut entry = top.table.borrow().get(identifier).cloned();
            match identifier.origin() {
                Origin::Fixed(binding) => return Ok(Meaning::Local(binding.clone())),
                Origin::Renamed { original, scope, .. } if entry.is_none() => {
                    (identifier, top, depth) = (original, &scope.top, scope.depth.min(depth));
                    continue;
                }
                Origin::Written if entry.is_none() => entry = self.fetch(top, identifier, span)?,
                _ => {}
            }
            return Ok(Meaning::Top { top: top.clone(), identifier: identifier.clone(), entry });
        }
    }

    /// What `identifier` means here, or `None` if it is unbound.
    pub(super) fn binding(
        &mut self,
        identifier: &Identifier,
        span: Span,
    ) -> Result<Option<Binding>> {
        self.binding_in(identifier, &self.scope(), span)
    }

    fn binding_in(
        &mut self,
        identifier: &Identifier,
        scope: &Scope,
        span: Span,
    ) -> Result<Option<Binding>> {
        Ok(match self.resolve(identifier, scope, span)? {
            Meaning::Local(binding) => Some(binding),
            Meaning::Top { entry, .. } => entry.and_then(|entry| match entry.status {
                Status::Defined | Status::Imported => Some(entry.binding),
                Status::Copied(bundled) => Some(bundled),
                Status::Awaited => None,
            }),
        })
    }

    /// Whether `form`, here, is an identifier that means what `literal` means in `scope`.
    pub(super) fn matches_literal(
        &mut self,
        form: &Syntax,
        literal: &Identifier,
        scope: &Scope,
    ) -> Result<bool> {
        let Some(identifier) = form.as_identifier() else { return Ok(false) };
        let binding = self.binding(identifier, form.span)?;
        let wanted = self.binding_in(literal, scope, form.span)?;
        if wanted.is_some() {
            return Ok(binding == wanted);
        }
        // A file without `import` has not chosen to bind the bundled names that it sees.
        let is_free = binding.is_none_or(|it| self.is_lenient() && it.is_bundled_value());
        Ok(is_free && identifier.root() == literal.root())
    }

    /// Whether `form` is the auxiliary keyword `name`, however it was imported. One that was not
    /// imported at all counts too.
    pub(super) fn is_keyword(&mut self, form: &Syntax, name: &str) -> Result<bool> {
        let Some(identifier) = form.as_identifier() else { return Ok(false) };
        Ok(match self.binding(identifier, form.span)? {
            Some(Binding::Special(special)) => special.name == name,
            Some(_) => false,
            None => identifier.is(name),
        })
    }

    pub(super) fn reference(&mut self, identifier: &Identifier, span: Span) -> Result<TermId> {
        let term = match self.value_binding(identifier, false, span)? {
            Binding::Variable(variable) => Term::Reference(variable),
            Binding::Primitive(primitive) => Term::Primitive(primitive),
            keyword => return Err(not_a_variable(identifier, &keyword, span).into()),
        };
        Ok(self.tree.add(term, span))
    }

    /// The variable that a `set!` of `identifier` assigns.
    pub(super) fn assignable(&mut self, identifier: &Identifier, span: Span) -> Result<Variable> {
        match self.value_binding(identifier, true, span)? {
            Binding::Variable(variable) => note_assignment(&variable, span).map(|()| variable),
            keyword => Err(not_a_variable(identifier, &keyword, span).into()),
        }
    }

    /// Like `binding`, but it makes the global that the use needs: for a name that is not defined
    /// yet, and for a bundled one that the program may change.
    fn value_binding(
        &mut self,
        identifier: &Identifier,
        assigns: bool,
        span: Span,
    ) -> Result<Binding> {
        let (top, identifier, entry) = match self.resolve(identifier, &self.scope(), span)? {
            Meaning::Local(binding) => return Ok(binding),
            Meaning::Top { top, identifier, entry } => (top, identifier, entry),
        };
        let Some(Entry { binding, status }) = entry else {
            let variable = self.new_global(&top, &identifier, span)?;
            return Ok(top
                .enter(&identifier, Binding::Variable(variable), Status::Awaited)
                .binding);
        };
        if status != Status::Imported || binding.is_keyword() {
            return Ok(binding);
        }
        if top.is_interaction() && binding.is_bundled_value() {
            let (survey, name) = (top.survey.borrow(), identifier.name());
            if assigns || survey.may_change(name) || survey.defines(name) {
                return Ok(Binding::Variable(self.copy(&top, &identifier, binding, span)?));
            }
        } else if assigns {
            let message = format!("`{identifier}` is imported, so it cannot be assigned");
            return Err(malformed(span, message).with_help("define a variable of your own").into());
        }
        Ok(binding)
    }

    /// Hides a bundled variable behind a fresh one, which starts out with its value.
    fn copy(
        &self,
        top: &TopLevel,
        identifier: &Identifier,
        bundled: Binding,
        span: Span,
    ) -> Result<Variable> {
        let variable = self.new_global(top, identifier, span)?;
        variable.is_assigned.set(true);
        self.world.demands.copy(variable.clone(), bundled.clone());
        top.enter(identifier, Binding::Variable(variable.clone()), Status::Copied(bundled));
        Ok(variable)
    }

    pub(super) fn new_global(
        &self,
        top: &TopLevel,
        identifier: &Identifier,
        span: Span,
    ) -> Result<Variable> {
        let name = identifier.name();
        let global = self.rt().new_global(name.clone()).map_err(|stop| stopped(stop, span))?;
        Ok(Variable::new(name.clone(), Some(global), top.is_bundled()))
    }

    /// The variable that a definition at top level gives a value. `may_read_old` is whether code
    /// could read the variable before the definition has run.
    pub(super) fn define_global(
        &mut self,
        identifier: &Identifier,
        may_read_old: bool,
        span: Span,
    ) -> Result<Variable> {
        self.begin_definition(identifier, span)?;
        let top = self.top.clone();
        let mut entry = top.table.borrow().get(identifier).cloned();
        let may_copy = may_read_old && top.is_interaction();
        if entry.is_none() && may_copy && matches!(identifier.origin(), Origin::Written) {
            entry = self.fetch(&top, identifier, span)?;
        }
        let variable = match entry {
            Some(Entry { binding, status: Status::Imported })
                if may_copy && binding.is_bundled_value() =>
            {
                self.copy(&top, identifier, binding, span)?
            }
            Some(Entry { binding: Binding::Variable(variable), status })
                if status != Status::Imported =>
            {
                if status == Status::Defined {
                    note_assignment(&variable, span)?;
                }
                variable
            }
            _ => self.new_global(&top, identifier, span)?,
        };
        top.enter(identifier, Binding::Variable(variable.clone()), Status::Defined);
        Ok(variable)
    }

    /// Comes before each definition at top level.
    pub(super) fn begin_definition(&mut self, identifier: &Identifier, span: Span) -> Result<()> {
        if matches!(self.top.kind, TopKind::Sealed) {
            let message = format!("cannot define `{identifier}`: this environment is immutable");
            return Err(malformed(span, message).with_help("use (interaction-environment)").into());
        }
        let before = self.top.table.borrow().get(identifier).cloned();
        self.redefined.push((identifier.clone(), before));
        Ok(())
    }

    /// A unit that cannot be expanded never runs, so its names get their old meanings back.
    pub fn undo_definitions(&mut self) {
        let mut table = self.top.table.borrow_mut();
        for (identifier, before) in self.redefined.drain(..).rev() {
            match before {
                Some(entry) => table.insert(identifier, entry),
                None => table.remove(&identifier),
            };
        }
    }
}

fn note_assignment(variable: &Variable, span: Span) -> Result<()> {
    if variable.is_relied_on.get() {
        let name = &variable.name;
        let message = format!("`{name}` belongs to a record type, and earlier code relies on it");
        return Err(malformed(span, message)
            .with_help("give the new procedure another name")
            .into());
    }
    variable.is_assigned.set(true);
    Ok(())
}

fn not_a_variable(identifier: &Identifier, keyword: &Binding, span: Span) -> SyntaxError {
    let error = malformed(span, format!("`{identifier}` is syntax, not a variable"));
    match keyword {
        Binding::Special(special) if special.usage.starts_with('(') => {
            error.with_help(format!("write {}", special.usage))
        }
        Binding::Special(special) => special.misplaced(span),
        _ => error.with_help("a macro may only stand at the start of a form"),
    }
}
