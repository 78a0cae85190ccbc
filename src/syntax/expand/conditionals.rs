//! `if`, and the forms that become chains of it.
//!
//! Each expands its parts from left to right into a flat list, and then joins them from the right,
//! so a long chain takes no recursion.

use super::Expansion;
use super::specials::Use;
use crate::runtime::{Dialect, Span};
use crate::syntax::binding::Variable;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::Result;
use crate::syntax::passes::{TermId, Tree};
use crate::syntax::scope::Meaning;

/// One test of a chain, and what happens if it holds.
struct Arm {
    test: TermId,
    then: TermId,
    /// The variable by which `then` refers to the value of the test.
    value: Option<Variable>,
    span: Span,
}

impl Arm {
    /// An arm whose result is made from the value of its test.
    fn keeping(tree: &mut Tree, test: TermId, receiver: Option<TermId>, span: Span) -> Arm {
        let value = Variable::local("t");
        let mut then = tree.reference(&value, span);
        if let Some(receiver) = receiver {
            then = tree.call(receiver, vec![then], span);
        }
        Arm { test, then, value: Some(value), span }
    }
}

fn chain(tree: &mut Tree, arms: Vec<Arm>, last: TermId) -> TermId {
    arms.into_iter().rfold(last, |otherwise, Arm { test, then, value, span }| match value {
        None => tree.branch(test, then, otherwise, span),
        Some(value) => {
            let kept = tree.reference(&value, span);
            let branch = tree.branch(kept, then, otherwise, span);
            tree.bind(vec![value], vec![test], branch, span)
        }
    })
}

pub(super) fn if_(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (test, then, otherwise) = match form.operands[..] {
        [test, then] => (test, then, None),
        [test, then, otherwise] => (test, then, Some(otherwise)),
        [_, _, word, _, ..] | [_, word, _, _, ..] if word.is("else") || word.is("then") => {
            return Err(form.fault(word.span, "`if` has no words between its parts".to_owned()));
        }
        [_, _, _, extra, ..] => {
            let message = "`if` has too many parts; `begin` groups several expressions";
            return Err(form.fault(extra.span, message.to_owned()));
        }
        _ => return Err(form.malformed()),
    };
    let (test, then) = (this.expression(test)?, this.expression(then)?);
    let otherwise = match otherwise {
        Some(otherwise) => this.expression(otherwise)?,
        None => this.tree.unspecified(form.span),
    };
    Ok(this.tree.branch(test, then, otherwise, form.span))
}

/// `when` and `unless`.
pub(super) fn when(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [test, _, ..] = form.operands[..] else { return Err(form.malformed()) };
    let (test, body) = (this.expression(test)?, this.sequence(form, &form.operands[1..])?);
    let nothing = this.tree.unspecified(form.span);
    let (then, otherwise) = if form.is("when") { (body, nothing) } else { (nothing, body) };
    Ok(this.tree.branch(test, then, otherwise, form.span))
}

pub(super) fn and(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (mut tests, tree) = (this.expressions(&form.operands)?, &mut this.tree);
    let last = tests.pop().unwrap_or_else(|| tree.boolean(true, form.span));
    Ok(tests.into_iter().rfold(last, |rest, test| {
        let no = tree.boolean(false, form.span);
        tree.branch(test, rest, no, form.span)
    }))
}

pub(super) fn or(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (mut tests, tree) = (this.expressions(&form.operands)?, &mut this.tree);
    let last = tests.pop().unwrap_or_else(|| tree.boolean(false, form.span));
    let arms = tests.into_iter().map(|test| Arm::keeping(tree, test, None, form.span)).collect();
    Ok(chain(tree, arms, last))
}

/// A clause of `cond` or `case`.
struct CondClause<'s> {
    /// `None` for `else`.
    test: Option<&'s Syntax>,
    /// What follows `=>`.
    receiver: Option<&'s Syntax>,
    body: Vec<&'s Syntax>,
    span: Span,
}

fn clauses<'s>(
    this: &mut Expansion,
    form: &Use,
    forms: &[&'s Syntax],
) -> Result<Vec<CondClause<'s>>> {
    let mut clauses = Vec::<CondClause>::new();
    for clause in forms {
        if clauses.last().is_some_and(|before| before.test.is_none()) {
            return Err(form.fault(clause.span, "no clause may follow `else`".to_owned()));
        }
        let parts = clause.as_list();
        let Some([test, body @ ..]) = parts.as_deref() else {
            return Err(form.expected("a clause in parentheses", clause));
        };
        // Old programs define `else` as true, which in a `case` must not make it a lone datum.
        let is_else = this.is_keyword(test, "else")
            || form.is("case") && this.is_lenient() && test.is("else");
        let test = (!is_else).then_some(*test);
        let receiver = match body {
            [arrow, receiver] if this.is_keyword(arrow, "=>") => Some(*receiver),
            [] if test.is_none() && !this.is_lenient() => {
                return Err(form.fault(clause.span, "this `else` has no expression".to_owned()));
            }
            _ => None,
        };
        clauses.push(CondClause { test, receiver, body: body.to_vec(), span: clause.span });
    }
    Ok(clauses)
}

pub(super) fn cond(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let (mut arms, mut last) = (Vec::new(), None);
    for (at, clause) in clauses(this, form, &form.operands)?.into_iter().enumerate() {
        let CondClause { test, receiver, body, span } = clause;
        let Some(test) = test else {
            last = Some(this.sequence(form, &body)?);
            break;
        };
        let test = this.expression(test)?;
        if body.is_empty() && at + 1 == form.operands.len() {
            last = Some(test);
        } else if body.is_empty() || receiver.is_some() {
            let receiver = receiver.map(|receiver| this.expression(receiver)).transpose()?;
            arms.push(Arm::keeping(&mut this.tree, test, receiver, span));
        } else {
            arms.push(Arm { test, then: this.sequence(form, &body)?, value: None, span });
        }
    }
    let last = last.unwrap_or_else(|| this.tree.unspecified(form.span));
    Ok(chain(&mut this.tree, arms, last))
}

pub(super) fn case(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [value, ref forms @ ..] = form.operands[..] else { return Err(form.malformed()) };
    let (key, value) = (Variable::local("key"), this.expression(value)?);
    let (mut arms, mut last) = (Vec::new(), None);
    let is_deep = is_case_of_chez(this, form);
    for CondClause { test, receiver, body, span } in clauses(this, form, forms)? {
        let then = match receiver {
            Some(receiver) => {
                let (receiver, key) = (this.expression(receiver)?, this.tree.reference(&key, span));
                this.tree.call(receiver, vec![key], span)
            }
            None => this.sequence(form, &body)?,
        };
        let data = match test {
            None => {
                last = Some(then);
                break;
            }
            Some(datum) if (is_deep || this.is_lenient()) && !datum.is_list() => vec![datum],
            Some(data) => form.list("a list of data", data)?,
        };
        this.spend(data.len(), span)?;
        arms.push(Arm {
            test: is_among(&mut this.tree, &key, &data, is_deep, span),
            then,
            value: None,
            span,
        });
    }
    let last = last.unwrap_or_else(|| this.tree.unspecified(form.span));
    let body = chain(&mut this.tree, arms, last);
    Ok(this.tree.bind(vec![key], vec![value], body, form.span))
}

/// Chez's own `case` compares by `equal?`, and takes a lone datum. It is also that of a file which
/// declares no dialect, where a string among the data can only be meant to match.
fn is_case_of_chez(this: &Expansion, form: &Use) -> bool {
    let meaning = form.whole.head().map(|keyword| this.trace(keyword, &this.scope()));
    let Some(Meaning::Top { top, identifier, .. }) = meaning else { return false };
    let imports = top.imports.borrow();
    match imports.iter().rfind(|set| set.has(this.world, this.rt(), identifier.name())) {
        Some(set) => set.library.name.family() == "chezscheme",
        None => top.is_interaction() && matches!(top.dialect.get(), None | Some(Dialect::Chez)),
    }
}

fn is_among(
    tree: &mut Tree,
    key: &Variable,
    data: &[&Syntax],
    is_deep: bool,
    span: Span,
) -> TermId {
    let compare = |tree: &mut Tree, datum: &Syntax| {
        let same = match datum.datum {
            Datum::Object(_) | Datum::Pair(_) | Datum::Vector(_) | Datum::Deferred(_)
                if is_deep =>
            {
                "equal?"
            }
            Datum::Object(_) => "eqv?",
            _ => "eq?",
        };
        let operands = vec![tree.reference(key, span), tree.quote(datum)];
        tree.call_primitive(same, operands, span)
    };
    let Some((last, others)) = data.split_last() else { return tree.boolean(false, span) };
    let last = compare(tree, last);
    others.iter().rfold(last, |otherwise, datum| {
        let (test, yes) = (compare(tree, datum), tree.boolean(true, span));
        tree.branch(test, yes, otherwise, span)
    })
}
