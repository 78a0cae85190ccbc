//! Finding what identifiers mean, and defining them at top level.

use std::rc::Rc;

use super::Expansion;
use super::specials::Role;
use crate::runtime::primitive::Primitive;
use crate::runtime::{Dialect, Span};
use crate::syntax::binding::{Binding, Entry, Status, TopKind, TopLevel, Variable};
use crate::syntax::datum::Syntax;
use crate::syntax::declaration::Declaration;
use crate::syntax::error::{Result, SyntaxError, Topic, malformed, stopped};
use crate::syntax::identifier::{Identifier, Origin};
use crate::syntax::passes::{Known, Term, TermId};
use crate::syntax::scope::{Meaning, Referent, Scope};

impl Expansion<'_> {
    pub(super) fn trace(&self, identifier: &Identifier, scope: &Scope) -> Meaning {
        scope.trace(identifier, |rib, identifier| self.ribs.find(rib, identifier))
    }

    /// What `identifier` means here, with its imports followed and no regard to overrides.
    fn declared_meaning(&mut self, identifier: &Identifier, span: Span) -> Result<Meaning> {
        let mut meaning = self.trace(identifier, &self.scope());
        if let Meaning::Top { top, identifier, entry: entry @ None } = &mut meaning
            && matches!(identifier.origin(), Origin::Written)
        {
            *entry = self.fetch(top, identifier, span)?;
        }
        Ok(meaning)
    }

    fn resolve(&mut self, identifier: &Identifier, span: Span) -> Result<Meaning> {
        let meaning = self.declared_meaning(identifier, span)?;
        if self.overrides.is_empty() {
            return Ok(meaning);
        }
        let declared = match &meaning {
            Meaning::Local(binding) => binding.clone(),
            Meaning::Top { entry: Some(entry), .. } => {
                entry.clone().meaning().unwrap_or_else(|| entry.binding.clone())
            }
            Meaning::Top { entry: None, .. } => return Ok(meaning),
        };
        let found = self.overrides.iter().rfind(|[old, _]| *old == declared);
        Ok(found.map_or(meaning, |[_, new]| Meaning::Local(new.clone())))
    }

    /// The binding of `identifier` with no regard to overrides. An unbound one gets its variable.
    pub(super) fn declared(&mut self, identifier: &Identifier, span: Span) -> Result<Binding> {
        let overrides = std::mem::take(&mut self.overrides);
        let binding = self.binding(identifier, span).transpose();
        let binding = binding.unwrap_or_else(|| self.value_binding(identifier, false, span));
        self.overrides = overrides;
        binding
    }

    /// What `identifier` means at the start of a form.
    pub(super) fn operator(
        &mut self,
        identifier: &Identifier,
        span: Span,
    ) -> Result<Option<Binding>> {
        Ok(match self.resolve(identifier, span)? {
            Meaning::Local(binding) => Some(binding),
            Meaning::Top {
                top,
                identifier,
                entry: Some(Entry { status: Status::Copied(extra), .. }),
            } if extra.is_keyword() => {
                let is_meant = !self.yields(&top, &identifier, &extra);
                is_meant.then(|| self.settle(&top, &identifier, span)).map(|()| extra)
            }
            Meaning::Top { entry, .. } => entry.and_then(Entry::meaning),
        })
    }

    /// Whether a bundled keyword gives way to the program's variable. A program that defines `match`
    /// or `time` further down never meant the macro in its procedures.
    fn yields(&self, top: &TopLevel, identifier: &Identifier, keyword: &Binding) -> bool {
        matches!(keyword, Binding::Special(special) if matches!(special.role, Role::Auxiliary))
            || self.procedure_depth > 0 && self.world.will_define(self.rt(), top, identifier.name())
    }

    /// Notes that code which may run later has taken the bundled meaning of `identifier` for good.
    fn settle(&self, top: &TopLevel, identifier: &Identifier, span: Span) {
        if self.procedure_depth > 0 && span.is_users() {
            top.settled.borrow_mut().entry(identifier.clone()).or_insert(span);
        }
    }

    /// What `identifier` means here, or `None` if it is unbound.
    pub fn binding(&mut self, identifier: &Identifier, span: Span) -> Result<Option<Binding>> {
        Ok(match self.resolve(identifier, span)? {
            Meaning::Local(binding) => Some(binding),
            Meaning::Top { entry, .. } => entry.and_then(Entry::meaning),
        })
    }

    pub(super) fn referent(&self, identifier: &Identifier, scope: &Scope) -> Referent {
        Referent::new(self.rt(), identifier, self.trace(identifier, scope))
    }

    /// The name of the special form or auxiliary keyword that `form` is, however it was imported.
    /// An unbound identifier counts as the keyword of its own name.
    pub(super) fn keyword_name<'s>(&self, form: &'s Syntax) -> Option<&'s str> {
        let identifier = form.as_identifier()?;
        let referent = self.referent(identifier, &self.scope());
        match referent.binding() {
            Some(Binding::Special(special)) => Some(special.name),
            _ => referent.is_unbound().then_some(identifier.name()),
        }
    }

    pub(super) fn is_keyword(&self, form: &Syntax, name: &str) -> bool {
        self.keyword_name(form) == Some(name)
    }

    /// `form` is `identifier`, as an expression.
    pub(super) fn reference(&mut self, identifier: &Identifier, form: &Syntax) -> Result<TermId> {
        let term = match self.value_binding(identifier, false, form.span)? {
            Binding::Variable(variable) => {
                self.check_in_reach(&variable, identifier.name(), form.span)?;
                return Ok(self.read(&variable, form.span));
            }
            Binding::Primitive(primitive) => Term::Primitive(primitive),
            Binding::Macro(definition) if definition.may_stand_alone() => {
                let form = self.transform(&definition, identifier, form)?;
                return self.nested(form.span, |this| this.expression(&form));
            }
            keyword => return Err(not_a_variable(identifier, &keyword, form.span).into()),
        };
        Ok(self.tree.add(term, form.span))
    }

    /// The value of `variable`, or that of its fallback while it is vacant.
    fn read(&mut self, variable: &Variable, span: Span) -> TermId {
        let own = self.tree.reference(variable, span);
        let Some(fallback) = variable.fallback.get() else { return own };
        let (is_vacant, imported) = (self.is_vacant(variable, span), self.read(fallback, span));
        self.tree.branch(is_vacant, imported, own, span)
    }

    /// Assigns the value of `source` to `variable`, or to its fallback while it is vacant.
    pub(super) fn write(
        &mut self,
        variable: &Variable,
        source: &Variable,
        span: Span,
    ) -> Result<TermId> {
        let value = self.tree.reference(source, span);
        let own = self.tree.add(Term::Assign(variable.clone(), value), span);
        let Some(fallback) = variable.fallback.get() else { return Ok(own) };
        fallback.is_set.set(true);
        note_assignment(fallback, span)?;
        let (is_vacant, imported) =
            (self.is_vacant(variable, span), self.write(fallback, source, span)?);
        Ok(self.tree.branch(is_vacant, imported, own, span))
    }

    fn is_vacant(&mut self, variable: &Variable, span: Span) -> TermId {
        let operands = [Term::Reference(variable.clone()), Term::Primitive(self.vacancy())];
        let operands = operands.map(|term| self.tree.add(term, span)).into();
        self.tree.call_primitive("eq?", operands, span)
    }

    /// What a variable with a fallback holds until its definition runs. No program has a use for it.
    fn vacancy(&self) -> &'static Primitive {
        (self.world.bundle.primitive)("%host").expect("a primitive")
    }

    /// The variable that a `set!` of `identifier` assigns.
    pub(super) fn assignable(&mut self, identifier: &Identifier, span: Span) -> Result<Variable> {
        match self.value_binding(identifier, true, span)? {
            Binding::Variable(variable) => {
                self.check_in_reach(&variable, identifier.name(), span)?;
                if let Some(Known::RecordName(known)) = variable.known.get()
                    && known.borrow().as_ref().is_some_and(|it| it.is_relied_on.get())
                {
                    let message =
                        format!("`{identifier}` names a record type, and other code relies on it");
                    return Err(malformed(span, message)
                        .with_help("use a variable of your own")
                        .into());
                }
                variable.is_set.set(true);
                note_assignment(&variable, span).map(|()| variable)
            }
            Binding::Primitive(_) => Err(not_assignable(identifier, span).into()),
            keyword => Err(not_a_variable(identifier, &keyword, span).into()),
        }
    }

    /// Like `binding`, but it makes the global that the use needs: for a name that is not defined
    /// yet, and for an imported one that the program may change.
    fn value_binding(
        &mut self,
        identifier: &Identifier,
        assigns: bool,
        span: Span,
    ) -> Result<Binding> {
        let (top, identifier, entry) = match self.resolve(identifier, span)? {
            Meaning::Local(binding) => return Ok(binding),
            Meaning::Top { top, identifier, entry } => (top, identifier, entry),
        };
        let Some(Entry { binding, status }) = entry else {
            let variable = self.new_global(&top, &identifier, span)?;
            return Ok(top
                .enter(&identifier, Binding::Variable(variable), Status::Awaited)
                .binding);
        };
        if let Status::Copied(extra) = &status
            && extra.is_keyword()
            && !self.yields(&top, &identifier, extra)
        {
            let stands_alone = matches!(extra, Binding::Macro(it) if it.may_stand_alone());
            let may_be_defined = self.procedure_depth > 0 && top.survey.borrow().is_open;
            return Ok(if may_be_defined && !stands_alone { binding } else { extra.clone() });
        }
        if status != Status::Imported || binding.is_keyword() {
            return Ok(binding);
        }
        let is_fixed = assigns && top.survey.borrow().is_view;
        if top.is_interaction() && binding.is_bundled_value() && !is_fixed {
            let (survey, name) = (top.survey.borrow(), identifier.name());
            if !assigns && self.world.binds_early(&top, name) {
                return Ok(binding);
            }
            if assigns || survey.may_change(name) || survey.defines(name) {
                let pauses = matches!(&binding, Binding::Variable(it) if it.declaration.get() == Some(Declaration::Pauses));
                let copy = self.copy(&top, &identifier, binding, span)?;
                // It is a variable only in case later text defines it, so it still pauses.
                if pauses && !assigns && !survey.defines(name) {
                    copy.declaration.set(Some(Declaration::Pauses));
                }
                return Ok(Binding::Variable(copy));
            }
            self.settle(&top, &identifier, span);
        } else if self.procedure_depth > 0
            && !is_fixed
            && binds_late(&top)
            && self.world.will_define(self.rt(), &top, identifier.name())
        {
            return self.copy(&top, &identifier, binding, span).map(Binding::Variable);
        } else if assigns && (is_fixed || !binds_late(&top)) {
            return Err(not_assignable(&identifier, span).into());
        }
        Ok(binding)
    }

    /// Hides an imported variable behind a fresh one, which starts out with its value. A user's
    /// variable may change, or have no value yet, so it becomes the fallback instead.
    fn copy(
        &self,
        top: &TopLevel,
        identifier: &Identifier,
        imported: Binding,
        span: Span,
    ) -> Result<Variable> {
        let variable = self.new_global(top, identifier, span)?;
        variable.is_assigned.set(true);
        let first_value = match &imported {
            Binding::Variable(theirs) if !theirs.is_bundled => {
                variable.fallback.get_or_init(|| theirs.clone());
                Binding::Primitive(self.vacancy())
            }
            bundled => bundled.clone(),
        };
        self.world.demands.copy(variable.clone(), first_value);
        top.enter(identifier, Binding::Variable(variable.clone()), Status::Copied(imported));
        Ok(variable)
    }

    pub fn new_global(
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
        self.begin_definition(identifier, false, span)?;
        let top = self.top.clone();
        let mut entry = top.table.borrow().get(identifier).cloned();
        let may_copy = may_read_old && top.is_interaction();
        if entry.is_none() && may_copy && matches!(identifier.origin(), Origin::Written) {
            entry = self.fetch(&top, identifier, span)?;
        }
        let variable = match entry {
            Some(Entry { binding, status: Status::Imported })
                if may_copy
                    && !binding.is_keyword()
                    && (binding.is_bundled() || binds_late(&top)) =>
            {
                self.copy(&top, identifier, binding, span)?
            }
            Some(Entry { binding: Binding::Variable(variable), status })
                if !matches!(status, Status::Imported | Status::Aliased) =>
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
    pub(super) fn begin_definition(
        &mut self,
        identifier: &Identifier,
        is_macro: bool,
        span: Span,
    ) -> Result<()> {
        // Within one text, a macro plainly counts only from its definition on. The REPL takes the
        // definition when it is given again.
        if let Some(earlier) = self.top.settled.borrow_mut().remove(identifier)
            && !(is_macro && earlier.source == span.source)
        {
            let message = format!(
                "`{identifier}` is defined after a procedure has used kont's own `{identifier}`"
            );
            return Err(malformed(span, message)
                .about(Topic::LateDefinition)
                .with_note(earlier, "it cannot follow this definition")
                .with_help("move the definition above that procedure, or give it another name")
                .into());
        }
        if matches!(self.top.kind, TopKind::Sealed) {
            let message = format!("cannot define `{identifier}`: this environment is immutable");
            return Err(malformed(span, message).with_help("use (interaction-environment)").into());
        }
        self.let_entry_expire(identifier);
        let before = self.top.table.borrow().get(identifier).cloned();
        self.redefined.push((identifier.clone(), before));
        Ok(())
    }

    /// Each use of a macro may define temporaries, and `eval` may use one without end.
    pub(super) fn let_entry_expire(&self, identifier: &Identifier) {
        if Rc::ptr_eq(&self.top, &self.world.interaction) {
            identifier.tie_entry_to_mark(self.rt(), &self.top);
        }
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

/// Whether `top` may assign a user's import, and its definition of such a name also counts for
/// earlier code.
fn binds_late(top: &TopLevel) -> bool {
    top.is_interaction() && top.dialect.get() == Some(Dialect::Guile)
}

fn note_assignment(variable: &Variable, span: Span) -> Result<()> {
    if variable.is_relied_on.get() {
        let name = &variable.name;
        let message = format!("`{name}` belongs to a record type, and earlier code relies on it");
        return Err(malformed(span, message)
            .with_help("give the new procedure another name")
            .into());
    }
    if let Some(Known::RecordName(latest)) = variable.known.get() {
        latest.take();
    }
    variable.is_assigned.set(true);
    Ok(())
}

fn not_assignable(identifier: &Identifier, span: Span) -> SyntaxError {
    malformed(span, format!("`{identifier}` is imported, so it cannot be assigned"))
        .with_help("define a variable of your own")
}

fn not_a_variable(identifier: &Identifier, keyword: &Binding, span: Span) -> SyntaxError {
    let error = malformed(span, format!("`{identifier}` is syntax, not a variable"));
    match keyword {
        Binding::Special(special) if special.usage.starts_with('(') => {
            error.with_help(format!("write {}", special.usage))
        }
        Binding::Special(special) => special.misplaced(span),
        Binding::Pattern(_) => error
            .with_help(format!("a pattern variable stands in a template, as in #'{identifier}")),
        Binding::Module(_) => error.with_help(format!("write (import {identifier})")),
        _ => error.with_help("a macro may only stand at the start of a form"),
    }
}
