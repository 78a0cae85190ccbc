//! `quote` and `quasiquote`.
//!
//! Invariant: the parts of a template that hold no `unquote` stay literals, and the others are
//! evaluated from left to right.

use super::Expansion;
use super::specials::Use;
use crate::runtime::Span;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed};
use crate::syntax::passes::{TermId, Tree};

/// Up to this many elements before a tail are joined by `cons`, and more by `append`.
const MAX_CONSES: usize = 4;

pub(super) fn quote(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [datum] = form.operands[..] else { return Err(form.malformed()) };
    Ok(this.tree.quote(datum))
}

pub(super) fn quasiquote(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let [template] = form.operands[..] else { return Err(form.malformed()) };
    Ok(this.template(template, 0)?.unwrap_or_else(|| this.tree.quote(template)))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Marker {
    Quasiquote,
    Unquote,
    Splice,
}

enum Element {
    Literal,
    Computed(TermId),
    Spliced(TermId),
}

impl Expansion<'_> {
    /// The marker and the list of operands of `` `x ``, `,x` or `,@x`. R6RS allows any number of
    /// operands where the form is an element.
    fn marked<'s>(&self, form: &'s Syntax, is_element: bool) -> Option<(Marker, &'s Syntax)> {
        let pair = form.as_pair().filter(|pair| pair.car.as_identifier().is_some())?;
        let takes_any = || is_element && self.is_beyond_r7rs();
        if !form.is_list() || form.pair_count() != 2 && !takes_any() {
            return None;
        }
        let marker = match self.keyword_name(&pair.car)? {
            "quasiquote" if form.pair_count() == 2 => Marker::Quasiquote,
            "unquote" => Marker::Unquote,
            "unquote-splicing" => Marker::Splice,
            _ => return None,
        };
        Some((marker, &pair.cdr))
    }

    /// Code that builds the template, or `None` if it is a literal. `level` counts the quasiquotes
    /// that lie between it and the outermost.
    fn template(&mut self, form: &Syntax, level: usize) -> Result<Option<TermId>> {
        self.spend(1, form.span)?;
        let form = form.opened(self.rt());
        self.nested(form.span, |this| match (this.marked(form, level > 0), &form.datum) {
            (Some((Marker::Unquote, operands)), _) if level == 0 => {
                operands.items().next().map(|operand| this.expression(operand)).transpose()
            }
            (Some((Marker::Splice, _)), _) if level == 0 => {
                Err(malformed(form.span, ",@ may only stand for elements of a list or vector")
                    .into())
            }
            (Some((Marker::Quasiquote, _)), _) => this.elements(form, level + 1, false),
            (Some(_), _) => this.elements(form, level - 1, false),
            (None, Datum::Pair(_)) => this.elements(form, level, true),
            (None, _) if let Some(content) = form.content() => Ok(this
                .template(content, level)?
                .map(|it| this.tree.call_primitive("box", vec![it], form.span))),
            (None, Datum::Vector(vector)) => Ok(this
                .elements(&vector.elements, level, false)?
                .map(|list| this.tree.call_primitive("list->vector", vec![list], form.span))),
            (None, _) => Ok(None),
        })
    }

    /// `may_end_marked` is whether `(a unquote b)` is to be read as `(a . ,b)`.
    fn elements(
        &mut self,
        list: &Syntax,
        level: usize,
        may_end_marked: bool,
    ) -> Result<Option<TermId>> {
        let (mut elements, mut rest) = (Vec::new(), list);
        while let Some(pair) = rest.as_pair() {
            if may_end_marked && self.marked(rest, false).is_some() {
                break;
            }
            match self.marked(&pair.car, true) {
                Some((marker @ (Marker::Unquote | Marker::Splice), operands)) if level == 0 => {
                    let element =
                        if marker == Marker::Splice { Element::Spliced } else { Element::Computed };
                    for operand in operands.items() {
                        elements.push((rest, &pair.car, element(self.expression(operand)?)));
                    }
                    if operands.is_nil() {
                        let nothing = self.tree.quote(operands);
                        elements.push((rest, &pair.car, Element::Spliced(nothing)));
                    }
                }
                _ => {
                    let built = self.template(&pair.car, level)?;
                    elements.push((
                        rest,
                        &pair.car,
                        built.map_or(Element::Literal, Element::Computed),
                    ));
                }
            }
            rest = &pair.cdr;
        }
        let mut tail = self.template(rest, level)?;
        if tail.is_none() {
            while let Some((from, ..)) = elements.pop_if(|last| matches!(last.2, Element::Literal))
            {
                rest = from;
            }
            if elements.is_empty() {
                return Ok(None);
            }
            tail = (!rest.is_nil()).then(|| self.tree.quote(rest));
        }
        let (tree, mut run) = (&mut self.tree, Vec::new());
        for (_, form, element) in elements.into_iter().rev() {
            match element {
                Element::Literal => run.push(tree.quote(form)),
                Element::Computed(term) => run.push(term),
                Element::Spliced(term) => {
                    tail = Some(match prepend(tree, std::mem::take(&mut run), tail, list.span) {
                        Some(rest) => tree.call_primitive("append", vec![term, rest], form.span),
                        None => term,
                    });
                }
            }
        }
        Ok(prepend(tree, run, tail, list.span))
    }
}

/// Puts the elements, which are in reverse, before `tail`. `None` is the empty list.
fn prepend(
    tree: &mut Tree,
    mut reversed: Vec<TermId>,
    tail: Option<TermId>,
    span: Span,
) -> Option<TermId> {
    if reversed.is_empty() {
        return tail;
    }
    if let Some(tail) = tail.filter(|_| reversed.len() <= MAX_CONSES) {
        let cons = |rest, element| tree.call_primitive("cons", vec![element, rest], span);
        return Some(reversed.into_iter().fold(tail, cons));
    }
    reversed.reverse();
    let front = tree.call_primitive("list", reversed, span);
    Some(tail.map_or(front, |tail| tree.call_primitive("append", vec![front, tail], span)))
}
