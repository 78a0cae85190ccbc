//! Bodies and top levels: runs of definitions and expressions.
//!
//! Invariant: a run is expanded in two passes. The scan expands each form only far enough to see
//! what it defines, so that the second pass finds every name of the run already bound.

use std::rc::Rc;

use super::Expansion;
use super::specials::{PROCEDURE, Role, Special, Use};
use crate::runtime::{Span, Value};
use crate::syntax::binding::{Binding, Entry, Status, TopKind, Variable};
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::{Formals, Receiver, RecordOperation, Step, Term, TermId};
use crate::syntax::scope::{Local, Scope};

pub struct Body {
    /// The forms that have had both passes. They come before the items.
    steps: Vec<Step>,
    pub items: Vec<Rc<Item>>,
    /// That of the form being scanned.
    scope: Scope,
    /// Whether it is the top level of a unit.
    is_unit: bool,
    /// The form whose body it is, if that makes local variables.
    form: Span,
    /// That of the form being scanned.
    pub(super) ending: Ending,
}

/// What a form's place tells about its last part, so that a nest is not searched at each level.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Ending {
    #[default]
    Unknown,
    Expression,
    Definition,
}

/// A form that has been scanned.
pub struct Item {
    pub receiver: Receiver,
    pub(super) value: Init,
    pub span: Span,
    scope: Scope,
}

impl Item {
    /// Whether a bundled library of collections defines it.
    pub(super) fn is_about_collections(&self) -> bool {
        matches!(&self.scope.top.kind, TopKind::Bundled(it) if it.is_about_collections)
    }
}

pub(super) enum Init {
    Expression(Syntax),
    Variable(Variable),
    RecordProcedure(Variable, RecordOperation),
}

impl Body {
    pub(super) fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.items.is_empty()
    }

    /// How many forms have been scanned.
    pub(super) fn len(&self) -> usize {
        self.steps.len() + self.items.len()
    }

    pub(super) fn define(&mut self, variable: Variable, value: Init, span: Span) {
        self.add(Receiver::One(variable), value, span);
    }

    pub(super) fn evaluate(&mut self, form: Syntax) {
        let span = form.span;
        self.add(Receiver::Nothing, Init::Expression(form), span);
    }

    fn add(&mut self, receiver: Receiver, value: Init, span: Span) {
        self.items.push(Rc::new(Item { receiver, value, span, scope: self.scope.clone() }));
    }
}

impl Expansion<'_> {
    pub fn new_body(&self) -> Body {
        let (steps, items, is_unit, ending) = Default::default();
        Body { steps, items, scope: self.scope(), is_unit, form: Span::NONE, ending }
    }

    /// Top-level forms as one term, whose value is that of the last.
    pub fn top_level(&mut self, forms: Vec<Syntax>, span: Span) -> Result<TermId> {
        let mut body = Body { is_unit: true, ..self.new_body() };
        for form in forms {
            self.begin_form(form.span);
            self.scan(form, &mut body)?;
        }
        self.finish_globals(body, span)
    }

    /// The second pass over a run whose definitions make globals.
    pub(super) fn finish_globals(&mut self, mut body: Body, span: Span) -> Result<TermId> {
        self.finish_items(&mut body)?;
        if body.is_unit {
            self.drop_early_steps(&mut body.steps)?;
        }
        let terms =
            body.steps.into_iter().map(|step| self.tree.store(step, Term::Define)).collect();
        Ok(self.tree.sequence(terms, span))
    }

    /// The body of `form`, in a scope of its own.
    pub(super) fn body(&mut self, form: &Use, forms: &[&Syntax]) -> Result<TermId> {
        let (mark, mut body) = (self.open_scope(), Body { form: form.span, ..self.new_body() });
        self.scan_all(forms, Ending::Expression, &mut body)?;
        self.finish_items(&mut body)?;
        self.close_scopes(mark);
        let mut steps = body.steps;
        let last_definition = steps.iter().rposition(|s| !matches!(s.receiver, Receiver::Nothing));
        let results = steps.split_off(last_definition.map_or(0, |at| at + 1));
        if results.is_empty() {
            let lack = if steps.is_empty() { "is empty" } else { "ends with a definition" };
            let help = if form.is("let-syntax") || form.is("letrec-syntax") {
                "in R7RS its definitions are local to it; to keep them, use `define-syntax`"
            } else {
                "a body must end with an expression, which gives its value"
            };
            return Err(malformed(form.span, format!("this body {lack}")).with_help(help).into());
        }
        let body = self.tree.sequence(results.iter().map(|step| step.value).collect(), form.span);
        Ok(self.tree.letrec(steps, true, body, form.span))
    }

    /// The expressions of a clause, as of `cond`. Guile takes definitions there too.
    pub(super) fn sequence(&mut self, form: &Use, forms: &[&Syntax]) -> Result<TermId> {
        if self.is_lenient() && forms.len() > 1 {
            return self.body(form, forms);
        }
        let terms = self.expressions(forms)?;
        Ok(self.tree.sequence(terms, form.span))
    }

    /// `ending` is what is known of the last form.
    pub(super) fn scan_all(
        &mut self,
        forms: &[&Syntax],
        ending: Ending,
        body: &mut Body,
    ) -> Result<()> {
        for (at, &form) in forms.iter().enumerate() {
            body.ending = if at + 1 == forms.len() { ending } else { Ending::Unknown };
            self.scan(form.clone(), body)?;
        }
        body.ending = Ending::Unknown;
        Ok(())
    }

    pub fn scan(&mut self, form: Syntax, body: &mut Body) -> Result<()> {
        let (mut pending, ending) = (vec![form], body.ending);
        while let Some(form) = pending.pop() {
            self.spend(1, form.span)?;
            if body.is_unit {
                self.early.position = body.len();
            }
            let (form, special) = self.expand_head(form)?;
            body.scope = self.scope();
            body.ending = if pending.is_empty() { ending } else { Ending::Unknown };
            let parts = self.scan_one(&form, special, body);
            pending
                .extend(parts.map_err(|error| error.or_about(self.rt(), &form))?.into_iter().rev());
        }
        Ok(())
    }

    /// Gives the forms that `form` stands for, which are still to be scanned.
    fn scan_one(
        &mut self,
        form: &Syntax,
        special: Option<&'static Special>,
        body: &mut Body,
    ) -> Result<Vec<Syntax>> {
        match special.map(|special| (special, special.role)) {
            Some((special, Role::Definition(define) | Role::Either(_, define))) => {
                define(self, &self.use_of(special, form)?, body)?;
                if body.is_unit {
                    self.early.note(body, special.name == "define-record-type");
                }
            }
            Some((special, Role::Splice(forms))) => {
                return forms(self, &self.use_of(special, form)?);
            }
            // The transformer of an assignment may give a definition.
            Some((Special { name: "set!", .. }, _))
                if let Some(name) = form.items().nth(1).and_then(Syntax::as_identifier)
                    && let Some(Binding::Macro(_)) = self.referent(name, &body.scope).binding()
                    && let Some(rewritten) = self.transform_assignment(name, form)? =>
            {
                return Ok(vec![rewritten]);
            }
            None if self.is_declaration(form, "import")? => self.import(form)?,
            None if self.is_declaration(form, "define-library")?
                || self.top.is_strict() && self.is_declaration(form, "library")? =>
            {
                self.define_library(form, self.top.dialect.get())?
            }
            _ => body.evaluate(form.clone()),
        }
        Ok(Vec::new())
    }

    /// The forms that a `begin`, an `include` or a `cond-expand` stands for, if `wanted` picks it.
    pub fn spliced_if(
        &mut self,
        form: &Syntax,
        wanted: fn(&Syntax) -> bool,
    ) -> Result<Option<Vec<Syntax>>> {
        let Some(keyword) = form.head() else { return Ok(None) };
        match self.binding(keyword, form.span)? {
            Some(Binding::Special(special @ Special { role: Role::Splice(forms), .. }))
                if wanted(form) =>
            {
                forms(self, &self.use_of(special, form)?).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// `import` and the definitions of libraries are known by their spelling where they are unbound.
    fn is_declaration(&mut self, form: &Syntax, name: &str) -> Result<bool> {
        let Some(keyword) = form.head().filter(|keyword| keyword.is(name)) else {
            return Ok(false);
        };
        if self.binding(keyword, form.span)?.is_some() {
            return Ok(false);
        }
        self.check_at_program_top(name, form.span).map(|()| true)
    }

    pub(super) fn check_at_program_top(&self, keyword: &str, span: Span) -> Result<()> {
        if self.local_depth() > 0 || matches!(self.top.kind, TopKind::Sealed) {
            let message = format!("`{keyword}` may only stand at the top level of a program");
            return Err(malformed(span, message).into());
        }
        Ok(())
    }

    fn finish_items(&mut self, body: &mut Body) -> Result<()> {
        let here = self.scope();
        for item in std::mem::take(&mut body.items) {
            body.steps.push(match body.is_unit {
                true => self.finish_unless_run(body.steps.len(), &item)?,
                false => self.finish(&item)?,
            });
        }
        self.enter(&here);
        Ok(())
    }

    /// The second pass. It leaves the expander in the item's scope.
    pub fn finish(&mut self, Item { receiver, value, span, scope }: &Item) -> Result<Step> {
        let span = *span;
        self.enter(scope);
        if self.local_depth() == 0 {
            self.begin_form(span);
        }
        let value = match value {
            Init::Expression(form) => self.expression(form)?,
            Init::Variable(variable) => self.tree.reference(variable, span),
            Init::RecordProcedure(of, operation) => operation.procedure(&mut self.tree, of, span),
        };
        if let Receiver::One(variable) = receiver {
            self.tree.name_after(value, variable);
        }
        Ok(Step { receiver: receiver.clone(), value, span })
    }

    /// Binds a variable where `body` stands. See `define_global` for `may_read_old`.
    pub(super) fn define_variable(
        &mut self,
        name: &Identifier,
        may_read_old: bool,
        span: Span,
        body: &mut Body,
    ) -> Result<Variable> {
        if let Some(rib) = self.defining_rib(name) {
            let variable = match self.is_at_top() {
                true => self.new_global(&self.top, name, span)?,
                false => self.named_local(name),
            };
            self.note_binder(&variable, span, body.form, "define");
            self.bind_in(&rib, name, Binding::Variable(variable.clone()), span)?;
            return Ok(variable);
        }
        if let Some(exposed) = name.exposed() {
            let variable = self.define_variable(exposed, may_read_old, span, body)?;
            self.let_entry_expire(name);
            self.top.enter(name, Binding::Variable(variable.clone()), Status::Aliased);
            return Ok(variable);
        }
        let was_keyword = self
            .top
            .table
            .borrow()
            .get(name)
            .cloned()
            .and_then(Entry::meaning)
            .is_some_and(|it| it.is_keyword());
        if was_keyword {
            self.finish_items(body)?;
        }
        let is_first = self.top.table.borrow().get(name).is_none_or(|it| !it.status.is_own());
        let variable = self.define_global(name, may_read_old, span)?;
        if is_first {
            self.add_stored_flag(&variable, span)?;
        }
        Ok(variable)
    }

    /// Binds a keyword, or another name for a variable, where `body` stands.
    pub(super) fn define_keyword(
        &mut self,
        name: &Identifier,
        binding: Binding,
        span: Span,
        body: &mut Body,
    ) -> Result<()> {
        if let Some(rib) = self.defining_rib(name) {
            return self.bind_in(&rib, name, binding, span);
        }
        if let Some(exposed) = name.exposed() {
            self.define_keyword(exposed, binding.clone(), span, body)?;
        }
        self.begin_definition(name, true, span)?;
        // At top level a name may be bound again, and the forms before keep its old meaning.
        if self.top.table.borrow().contains_key(name) {
            self.finish_items(body)?;
        }
        let status = if binding.is_keyword() { Status::Defined } else { Status::Aliased };
        self.top.enter(name, binding, status);
        Ok(())
    }
}

pub(super) fn begin(_: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    Ok(form.operands.iter().copied().cloned().collect())
}

/// Reads `(define (name . formals) body ...)` as `name` and a `lambda`. `may_curry` allows a
/// further such list in the place of `name`.
pub(super) fn name_and_value<'s>(form: &Use<'s>, may_curry: bool) -> Result<(&'s Syntax, Syntax)> {
    let [mut target, ref forms @ ..] = form.operands[..] else { return Err(form.malformed()) };
    let mut forms: Vec<Syntax> = forms.iter().copied().cloned().collect();
    while let Some(pair) = target.as_pair() {
        let start = [PROCEDURE.fixed(form.span), pair.cdr.clone()];
        forms = vec![Syntax::list(start.into_iter().chain(forms), form.span)];
        target = &pair.car;
        if !may_curry {
            break;
        }
    }
    let [value] = <[Syntax; 1]>::try_from(forms).map_err(|_| form.malformed())?;
    Ok((target, value))
}

pub(super) fn define(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let (target, value) = match form.operands[..] {
        [target] if this.is_beyond_r7rs() && target.as_identifier().is_some() => {
            (target, Syntax::atom(this.rt(), Value::UNSPECIFIED, form.span))
        }
        _ => name_and_value(form, this.is_lenient())?,
    };
    let name = form.identifier(target)?;
    let before = this.defining_rib(name).and_then(|rib| rib.get(name));
    if this.is_lenient() && matches!(before, Some(Local::Bound(Binding::Variable(_)))) {
        let parts = [Special::keyword("set!", form.span), target.clone(), value];
        body.evaluate(Syntax::list(parts.into_iter(), form.span));
        return Ok(());
    }
    let is_computed = form.operands[0].as_pair().is_none()
        && matches!(value.datum, Datum::Pair(_) | Datum::Identifier(_));
    let may_read_old = is_computed || !body.is_empty();
    let variable = this.define_variable(name, may_read_old, target.span, body)?;
    body.define(variable, Init::Expression(value), form.span);
    Ok(())
}

pub(super) fn define_values(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let [formals, value] = form.operands[..] else { return Err(form.malformed()) };
    let formals: Formals = this.formals_with(form, formals, |this, name, span| {
        this.define_variable(name, true, span, body)
    })?;
    body.add(Receiver::Many(formals), Init::Expression(value.clone()), form.span);
    Ok(())
}
