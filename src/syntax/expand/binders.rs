//! The forms that bind or assign local variables.
//!
//! Variables are unique objects, so a form may put an expression under a binding that its text is
//! not under, as the named `let` does with its initial values.

use super::specials::Use;
use super::{Expansion, optionals};
use crate::runtime::{Dialect, Procedure, Span, Value};
use crate::syntax::binding::Variable;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::{Clause, Formals, Receiver, Step, Term, TermId};

impl Expansion<'_> {
    /// Reads `(a b)`, `(a b . rest)` or `rest`, and gives each identifier to `bind`.
    pub(super) fn formals_with(
        &mut self,
        form: &Use,
        formals: &Syntax,
        mut bind: impl FnMut(&mut Self, &Identifier, Span) -> Result<Variable>,
    ) -> Result<Formals> {
        let rest = Some(formals.tail()).filter(|tail| !tail.is_nil());
        let parameters = formals.items().chain(rest);
        let variables = parameters.map(|name| bind(self, form.identifier(name)?, name.span));
        Ok(Formals { variables: variables.collect::<Result<_>>()?, has_rest: rest.is_some() })
    }

    fn formals(&mut self, form: &Use, formals: &Syntax) -> Result<Formals> {
        self.formals_with(form, formals, |this, name, span| this.bind_variable(form, name, span))
    }

    fn variable(&mut self, form: &Use, name: &Syntax) -> Result<Variable> {
        self.bind_variable(form, form.identifier(name)?, name.span)
    }

    /// Binds the left sides, in the innermost scope.
    fn variables(&mut self, form: &Use, bindings: &[[&Syntax; 2]]) -> Result<Vec<Variable>> {
        bindings.iter().map(|[name, _]| self.variable(form, name)).collect()
    }

    fn right_sides(&mut self, bindings: &[[&Syntax; 2]]) -> Result<Vec<TermId>> {
        bindings.iter().map(|[_, value]| self.expression(value)).collect()
    }

    fn clause(&mut self, form: &Use, parts: &[&Syntax]) -> Result<Clause> {
        let [formals, body @ ..] = parts else { return Err(form.malformed()) };
        let mark = self.open_scope();
        let (marked, span) = (optionals::without_markers(formals), formals.span);
        let formals = self.formals(form, marked.as_ref().map_or(formals, |(plain, _)| plain))?;
        self.procedure_depth += 1;
        let body = self.body(form, body);
        self.procedure_depth -= 1;
        self.close_scopes(mark);
        let clause = Clause { formals, body: body? };
        Ok(match marked {
            Some((_, count @ 1..)) => self.with_optionals(clause, count, span),
            _ => clause,
        })
    }

    fn step(&mut self, variable: Variable, value: TermId, span: Span) -> Step {
        self.tree.name_after(value, &variable);
        Step { receiver: Receiver::One(variable), value, span }
    }

    /// Each step in the scope of those before, and then the body.
    fn in_turn(&mut self, steps: Vec<Step>, body: TermId) -> TermId {
        steps.into_iter().rfold(body, |body, step| self.tree.then(step, body))
    }

    /// `(letrec ((name (lambda variables body))) (name values ...))`.
    fn run_loop(
        &mut self,
        name: Variable,
        variables: Vec<Variable>,
        values: Vec<TermId>,
        body: TermId,
        span: Span,
    ) -> TermId {
        let procedure = self.tree.lambda(Formals::exactly(variables), body, span);
        let operator = self.tree.reference(&name, span);
        let body = self.tree.call(operator, values, span);
        let steps = vec![self.step(name, procedure, span)];
        self.tree.letrec(steps, true, body, span)
    }
}

/// The bindings and the body of a form like `let`.
pub(super) fn bindings_and_body<'p, 's>(
    form: &Use,
    operands: &'p [&'s Syntax],
) -> Result<(Vec<[&'s Syntax; 2]>, &'p [&'s Syntax])> {
    let [bindings, body @ ..] = operands else { return Err(form.malformed()) };
    Ok((form.bindings(bindings)?, body))
}

pub(super) fn lambda(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let clauses = vec![this.clause(form, &form.operands)?];
    Ok(this.tree.add(Term::Lambda { name: None, clauses, is_parameter: false }, form.span))
}

pub(super) fn named_lambda(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [heading, ref body @ ..] = form.operands[..] else { return Err(form.malformed()) };
    let heading =
        heading.as_pair().ok_or_else(|| form.expected("(name parameter ...)", heading))?;
    let name = Some(form.identifier(&heading.car)?.name().clone());
    let clauses = vec![this.clause(form, &[&[&heading.cdr], body].concat())?];
    Ok(this.tree.add(Term::Lambda { name, clauses, is_parameter: false }, form.span))
}

pub(super) fn case_lambda(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let clauses = clauses(this, form)?;
    Ok(this.tree.add(Term::Lambda { name: None, clauses, is_parameter: false }, form.span))
}

/// A `case-lambda` whose procedures are parameter objects.
pub(super) fn parameter_lambda(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (name, clauses) = (Some(Procedure::PARAMETER_NAME.into()), clauses(this, form)?);
    Ok(this.tree.add(Term::Lambda { name, clauses, is_parameter: true }, form.span))
}

fn clauses(this: &mut Expansion, form: &Use) -> Result<Vec<Clause>> {
    form.operands.iter().map(|parts| this.clause(form, &form.list("a clause", parts)?)).collect()
}

/// What other languages write on the left of an assignment, and the procedure that does it here.
const WRITERS: [(&str, &str); 5] = [
    ("car", "set-car!"),
    ("cdr", "set-cdr!"),
    ("list-ref", "list-set!"),
    ("string-ref", "string-set!"),
    ("vector-ref", "vector-set!"),
];

pub(super) fn assignment(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [name, value] = form.operands[..] else { return Err(form.malformed()) };
    if let Some(reader) = name.head().map(|head| &**head.name())
        && let Some(&(_, writer)) = WRITERS.iter().find(|(known, _)| *known == reader)
    {
        let error = malformed(name.span, "`set!` changes only a variable");
        return Err(error.with_help(format!("use `{writer}`")).into());
    }
    let identifier = form.identifier(name)?;
    if let Some(form) = this.transform_assignment(identifier, form.whole)? {
        return this.expression(&form);
    }
    let variable = this.assignable(identifier, name.span)?;
    let value = this.expression(value)?;
    if variable.fallback.get().is_some() {
        let source = Variable::local("value");
        let write = this.write(&variable, &source, form.span)?;
        return Ok(this.tree.bind(vec![source], vec![value], write, form.span));
    }
    // At Chez's top level an assignment may be a variable's only definition.
    let may_define = this.is_lenient()
        && this.top.dialect.get() == Some(Dialect::Chez)
        && variable.global.as_ref().is_some_and(|it| this.rt().cell(it.cell()) == Value::UNBOUND);
    let store = if may_define { Term::Define } else { Term::Assign };
    this.flag_assignment(&variable, form.span)?;
    Ok(match variable.awaits_store(this.rt()) {
        true => this.tree.flagged_store(store, variable, value, form.span),
        false => this.tree.add(store(variable, value), form.span),
    })
}

pub(super) fn let_(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let name = form.operands.first().filter(|name| name.as_identifier().is_some());
    let (bindings, body) = bindings_and_body(form, &form.operands[usize::from(name.is_some())..])?;
    let values = this.right_sides(&bindings)?;
    let mark = this.open_scope();
    let name = name.map(|name| this.variable(form, name)).transpose()?;
    this.open_scope();
    let variables = this.variables(form, &bindings)?;
    let body = this.body(form, body)?;
    this.close_scopes(mark);
    values
        .iter()
        .zip(&variables)
        .for_each(|(&value, variable)| this.tree.name_after(value, variable));
    Ok(this.in_order(values, |this, values| match name {
        Some(name) => this.run_loop(name, variables, values, body, form.span),
        None => this.tree.bind(variables, values, body, form.span),
    }))
}

pub(super) fn let_star(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (bindings, body) = bindings_and_body(form, &form.operands)?;
    let (mark, mut steps) = (this.depth(), Vec::new());
    for [name, value] in bindings {
        let value = this.expression(value)?;
        this.open_scope();
        let variable = this.variable(form, name)?;
        steps.push(this.step(variable, value, form.span));
    }
    let body = this.body(form, body)?;
    this.close_scopes(mark);
    Ok(this.in_turn(steps, body))
}

pub(super) fn letrec(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (bindings, body) = bindings_and_body(form, &form.operands)?;
    let mark = this.open_scope();
    let variables = this.variables(form, &bindings)?;
    let values = this.right_sides(&bindings)?;
    let body = this.body(form, body)?;
    this.close_scopes(mark);
    let steps = variables.into_iter().zip(values).map(|(v, value)| this.step(v, value, form.span));
    let steps = steps.collect();
    Ok(this.tree.letrec(steps, form.is("letrec*"), body, form.span))
}

pub(super) fn let_values(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (bindings, body) = bindings_and_body(form, &form.operands)?;
    receive_all(this, form, &bindings, body)
}

pub(super) fn receive(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [formals, value, ref body @ ..] = form.operands[..] else { return Err(form.malformed()) };
    receive_all(this, form, &[[formals, value]], body)
}

fn receive_all(
    this: &mut Expansion,
    form: &Use,
    bindings: &[[&Syntax; 2]],
    body: &[&Syntax],
) -> Result<TermId> {
    let values = this.right_sides(bindings)?;
    let (mark, mut steps) = (this.open_scope(), Vec::new());
    for ([formals, _], value) in bindings.iter().zip(values) {
        let receiver = Receiver::Many(this.formals(form, formals)?);
        steps.push(Step { receiver, value, span: form.span });
    }
    let body = this.body(form, body)?;
    this.close_scopes(mark);
    Ok(this.in_turn(steps, body))
}

pub(super) fn let_star_values(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (bindings, body) = bindings_and_body(form, &form.operands)?;
    let (mark, mut steps) = (this.depth(), Vec::new());
    for [formals, value] in bindings {
        let value = this.expression(value)?;
        this.open_scope();
        let receiver = Receiver::Many(this.formals(form, formals)?);
        steps.push(Step { receiver, value, span: form.span });
    }
    let body = this.body(form, body)?;
    this.close_scopes(mark);
    Ok(this.in_turn(steps, body))
}

pub(super) fn do_(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [specs, exit, ref commands @ ..] = form.operands[..] else { return Err(form.malformed()) };
    let (mut bindings, mut updates) = (Vec::new(), Vec::new());
    for spec in form.list("a list of variables", specs)? {
        let (name, initial, update) = match spec.as_list().as_deref() {
            Some(&[name, initial]) => (name, initial, name),
            Some(&[name, initial, update]) => (name, initial, update),
            _ => return Err(form.expected("(variable initial step)", spec)),
        };
        bindings.push([name, initial]);
        updates.push(update);
    }
    let parts = exit.as_list();
    let Some([test, results @ ..]) = parts.as_deref() else {
        return Err(form.expected("(test result ...)", exit));
    };
    let (span, name) = (form.span, Variable::local("do"));
    let values = this.right_sides(&bindings)?;
    let mark = this.open_scope();
    let variables = this.variables(form, &bindings)?;
    let (test, result) = (this.expression(test)?, this.sequence(form, results)?);
    let mut turn = Vec::new();
    if !commands.is_empty() {
        turn.push(this.sequence(form, commands)?);
    }
    let (operator, updates) = (this.tree.reference(&name, span), this.expressions(&updates)?);
    this.close_scopes(mark);
    turn.push(this.in_order(updates, |this, updates| this.tree.call(operator, updates, span)));
    let turn = this.tree.sequence(turn, span);
    let body = this.tree.branch(test, result, turn, span);
    Ok(this.in_order(values, |this, values| this.run_loop(name, variables, values, body, span)))
}
