//! `syntax-case`, `syntax` and `quasisyntax`.
//!
//! Patterns and templates are those of `syntax-rules`. Each is compiled once and becomes a constant
//! of the code, which hands it to a primitive. So a transformer is a small program.

use std::rc::Rc;

use super::Expansion;
use super::rules::{CasePattern, CaseTemplate, Keywords, Pattern, PatternVariable};
use super::rules::{Template, Variables};
use super::specials::{Special, Use};
use crate::runtime::Span;
use crate::syntax::binding::{Binding, Variable};
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::objects::Context;
use crate::syntax::passes::{Term, TermId};
use crate::syntax::scope::Meaning;

pub struct PatternBinding {
    /// Holds the vector of the clause's match.
    matches: Variable,
    index: usize,
    ellipsis_count: usize,
}

/// A value that a template uses: how to get it, and how many ellipses must follow it.
struct Operand {
    name: Identifier,
    value: TermId,
    ellipsis_count: usize,
}

impl Expansion<'_> {
    fn constant<T: 'static>(&mut self, object: T, span: Span) -> TermId {
        let syntax = Syntax::atom(self.rt(), self.rt().external(object, 0), span);
        self.tree.quote(&syntax)
    }

    /// The parts of a clause: the variable for its match, the match, the test and the output.
    fn case_clause(
        &mut self,
        form: &Use,
        keywords: &Keywords,
        input: &Variable,
        clause: &Syntax,
    ) -> Result<(Variable, [TermId; 3])> {
        let (pattern, fender, output) = match form.list("a clause", clause)?[..] {
            [pattern, output] => (pattern, None, output),
            [pattern, fender, output] => (pattern, Some(fender), output),
            _ => return Err(form.expected("a pattern and an expression", clause)),
        };
        let (span, (pattern, variables)) =
            (clause.span, Pattern::compile(self, keywords, pattern)?);
        let pattern = self.constant(CasePattern { pattern, scope: self.scope() }, span);
        let operands = vec![pattern, self.tree.reference(input, span)];
        let matching = self.tree.call_primitive("%syntax-match", operands, span);
        let (depth, matches) = (self.open_scope(), self.new_local("match".into()));
        for (name, PatternVariable { index, ellipses }) in variables {
            let binding =
                PatternBinding { matches: matches.clone(), index, ellipsis_count: ellipses.len() };
            self.bind(&name, Binding::Pattern(Rc::new(binding)), span)?;
        }
        let mut test = self.tree.reference(&matches, span);
        if let Some(fender) = fender {
            let (fender, no) = (self.expression(fender)?, self.tree.boolean(false, span));
            test = self.tree.branch(test, fender, no, span);
        }
        let output = self.expression(output)?;
        self.close_scopes(depth);
        Ok((matches, [matching, test, output]))
    }

    /// Code that builds `template`, from the pattern variables in it and the `operands`.
    fn fill(
        &mut self,
        template: &Syntax,
        mut operands: Vec<Operand>,
        span: Span,
    ) -> Result<TermId> {
        let mut names = Vec::new();
        template.walk(|part| {
            names.extend(part.as_identifier().map(|name| (name, part.span)));
            true
        });
        let (scope, mut variables) = (self.scope(), Variables::default());
        let variable = |index, count| PatternVariable { index, ellipses: vec![0; count] };
        for (index, operand) in operands.iter().enumerate() {
            variables.insert(operand.name.clone(), variable(index, operand.ellipsis_count));
        }
        for (name, place) in names {
            let Meaning::Local(Binding::Pattern(binding)) = self.trace(name, &scope) else {
                continue;
            };
            if variables.contains_key(name) {
                continue;
            }
            let PatternBinding { ref matches, index, ellipsis_count } = *binding;
            self.check_in_reach(matches, name.name(), place)?;
            let index = self.tree.add(Term::Quote(Datum::Fixnum(index as i64)), span);
            let parts = vec![self.tree.reference(matches, span), index];
            variables.insert(name.clone(), variable(operands.len(), ellipsis_count));
            let value = self.tree.call_primitive("vector-ref", parts, span);
            operands.push(Operand { name: name.clone(), value, ellipsis_count });
        }
        if let (Some(_), [Operand { value, ellipsis_count: 0, .. }]) =
            (template.as_identifier(), &operands[..])
        {
            return Ok(*value);
        }
        let template = Template::compile(self, &Keywords::of_syntax_case(), &variables, template)?;
        let context = Context::Template(scope);
        if let Some(syntax) = template.as_constant() {
            let object = context.wrap(self.rt(), syntax.clone());
            return Ok(self.tree.quote(&Syntax::atom(self.rt(), object, span)));
        }
        let ellipsis_counts = operands.iter().map(|operand| operand.ellipsis_count).collect();
        let template = self.constant(CaseTemplate { template, ellipsis_counts, context }, span);
        let values = operands.iter().map(|operand| operand.value);
        Ok(self.tree.call_primitive(
            "%syntax-fill",
            [template].into_iter().chain(values).collect(),
            span,
        ))
    }

    /// `form` with a fresh variable in the place of each `unsyntax`. `level` counts the
    /// quasisyntaxes that lie between it and the outermost.
    fn with_holes(
        &mut self,
        form: &Syntax,
        level: usize,
        holes: &mut Vec<Operand>,
    ) -> Result<Syntax> {
        let (form, span) = (form.opened(self.rt()), form.span);
        self.spend(1, span)?;
        let (list, level) = match (&form.datum, self.marker(form)) {
            _ if let Some(content) = form.content() => {
                let content = self.nested(span, |it| it.with_holes(content, level, holes))?;
                return Ok(Syntax::boxed(content, span));
            }
            (Datum::Vector(vector), _) => (&vector.elements, level),
            (Datum::Pair(_), None) => (form, level),
            (Datum::Pair(_), Some("quasisyntax")) => (form, level + 1),
            (Datum::Pair(_), Some(_)) if level > 0 => (form, level - 1),
            (Datum::Pair(_), Some(marker)) => {
                let (Some([_, operand]), "unsyntax") = (form.as_array(), marker) else {
                    let message = "this may only stand for elements of a list or vector";
                    return Err(malformed(span, message).into());
                };
                return self.hole(operand, 0, holes);
            }
            _ => return Ok(form.clone()),
        };
        let (mut items, mut rest) = (Vec::new(), list);
        while let Some(pair) = rest.as_pair() {
            // `(a . #,b)` is also `(a unsyntax b)`.
            if !items.is_empty() && rest.pair_count() == 2 && self.marker(rest).is_some() {
                break;
            }
            match self.marker(&pair.car).filter(|&marker| level == 0 && marker != "quasisyntax") {
                Some(marker) => {
                    let splices = marker == "unsyntax-splicing";
                    for operand in pair.car.items().skip(1) {
                        items.push(self.hole(operand, usize::from(splices), holes)?);
                        items.extend(splices.then(|| Special::keyword("...", span)));
                    }
                }
                None => items.push(self.nested(span, |it| it.with_holes(&pair.car, level, holes))?),
            }
            rest = &pair.cdr;
        }
        let list = Syntax::chain(items.into_iter(), self.with_holes(rest, level, holes)?, span);
        Ok(if form.as_pair().is_some() { list } else { Syntax::vector(list, span) })
    }

    fn marker<'s>(&self, form: &'s Syntax) -> Option<&'s str> {
        let name = self.keyword_name(&form.as_pair().filter(|_| form.is_list())?.car)?;
        matches!(name, "quasisyntax" | "unsyntax" | "unsyntax-splicing").then_some(name)
    }

    fn hole(
        &mut self,
        form: &Syntax,
        ellipsis_count: usize,
        holes: &mut Vec<Operand>,
    ) -> Result<Syntax> {
        let name = Identifier::new("unsyntax").renamed(&self.world.new_mark(), &self.scope());
        holes.push(Operand { name: name.clone(), value: self.expression(form)?, ellipsis_count });
        Ok(Syntax::identifier(name, form.span))
    }
}

pub(super) fn syntax_case(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [value, literals, ref clauses @ ..] = form.operands[..] else {
        return Err(form.malformed());
    };
    let literals = form.list("a list of literals", literals)?;
    let literals = literals.into_iter().map(|literal| form.identifier(literal).cloned());
    let keywords =
        Keywords { literals: literals.collect::<Result<_>>()?, ..Keywords::of_syntax_case() };
    let (input, value, span) = (Variable::local("form"), this.expression(value)?, form.span);
    let clauses = clauses.iter().map(|clause| this.case_clause(form, &keywords, &input, clause));
    let (clauses, tree) = (clauses.collect::<Result<Vec<_>>>()?, &mut this.tree);
    let operands = vec![tree.reference(&input, span)];
    let mismatch = tree.call_primitive("%syntax-mismatch", operands, span);
    let body = clauses.into_iter().rfold(mismatch, |next, (matches, [matching, test, output])| {
        let choice = tree.branch(test, output, next, span);
        tree.bind(vec![matches], vec![matching], choice, span)
    });
    Ok(tree.bind(vec![input], vec![value], body, span))
}

pub(super) fn syntax(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [template] = form.operands[..] else { return Err(form.malformed()) };
    this.fill(template, Vec::new(), form.span)
}

pub(super) fn quasisyntax(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [template] = form.operands[..] else { return Err(form.malformed()) };
    let mut holes = Vec::new();
    let template = this.with_holes(template, 0, &mut holes)?;
    this.fill(&template, holes, form.span)
}

/// As in Guile, the patterns and templates in its body have another ellipsis.
pub(super) fn with_ellipsis(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [ellipsis, ref body @ ..] = form.operands[..] else { return Err(form.malformed()) };
    this.ellipses.push(form.identifier(ellipsis)?.clone());
    let body = this.body(form, body);
    this.ellipses.pop();
    body
}

/// As an expression, `syntax-rules` is a procedure. A rule may then have a fender, as in Chez.
pub(super) fn syntax_rules(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [literals, ref rules @ ..] = form.operands[..] else { return Err(form.malformed()) };
    let (span, name) = (form.span, Identifier::new("form"));
    let keyword = |name| Special::keyword(name, span);
    let list = |items: Vec<Syntax>| Syntax::list(items.into_iter(), span);
    let input = Syntax::identifier(name.renamed(&this.world.new_mark(), &this.scope()), span);
    let mut parts = vec![keyword("syntax-case"), input.clone(), literals.clone()];
    for rule in rules {
        let [pattern, ref fender @ .., template] = form.list("a rule", rule)?[..] else {
            return Err(form.expected("a rule", rule));
        };
        let pair = pattern.as_pair().ok_or_else(|| form.expected("a list", pattern))?;
        let mut clause = vec![Syntax::cons(keyword("_"), pair.cdr.clone(), pattern.span)];
        clause.extend(fender.iter().copied().cloned());
        clause.push(list(vec![keyword("syntax"), template.clone()]));
        parts.push(list(clause));
    }
    this.expression(&list(vec![keyword("lambda"), list(vec![input]), list(parts)]))
}
