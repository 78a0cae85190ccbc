//! The patterns of `syntax-rules` and `syntax-case`.
//!
//! Invariant: variables are numbered from left to right, and matching pushes one [`Match`] for each
//! in that order.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Keywords, check_depth};
use crate::runtime::Runtime;
use crate::runtime::equal::equal;
use crate::runtime::heap::{Census, Holder};
use crate::syntax::convert::to_value;
use crate::syntax::core::deeper;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::Identifier;

pub enum Pattern {
    Anything,
    Variable,
    Literal(Identifier),
    Nil,
    Constant(Syntax),
    List { elements: Vec<Element>, tail: Box<Pattern> },
    Vector { elements: Box<Pattern>, is_box: bool },
}

pub enum Element {
    One(Pattern),
    /// With the count of the variables in it.
    Repeated(Pattern, usize),
}

/// What patterns take apart: syntax, or heap values.
pub trait Subject: Copy {
    /// The car and the cdr of a pair.
    fn split(self) -> Option<(Self, Self)>;
    fn pair_count(self) -> usize;
    fn is_list(self) -> bool;

    fn items(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.split(), |(_, rest)| rest.split()).map(|(item, _)| item)
    }
}

impl Subject for &Syntax {
    fn split(self) -> Option<(Self, Self)> {
        self.as_pair().map(|pair| (&pair.car, &pair.cdr))
    }

    fn pair_count(self) -> usize {
        Syntax::pair_count(self)
    }

    fn is_list(self) -> bool {
        Syntax::is_list(self)
    }
}

/// The tests that need more than the subject itself. Each gets a form that has been `opened`.
pub trait Matcher<S> {
    fn opened(&self, form: S) -> S;
    /// The list of the elements of a vector, or else of a box.
    fn elements(&self, form: S, is_box: bool) -> Option<S>;
    fn is_literal(&self, form: S, literal: &Identifier) -> bool;
    fn is_constant(&self, form: S, constant: &Syntax) -> bool;
}

/// What a variable stands for.
#[derive(Clone)]
pub enum Match<S> {
    One(S),
    Many(Rc<[Match<S>]>),
    /// Like `Many`, for the elements of this list. A template can reuse the list whole, so a macro
    /// that takes its operands off one at a time is linear.
    Rest(S),
}

impl<S: Subject> Match<S> {
    pub fn repetitions(&self) -> Rc<[Match<S>]> {
        match self {
            Match::Many(matches) => matches.clone(),
            Match::Rest(list) => list.items().map(Match::One).collect(),
            Match::One(_) => unreachable!("no more ellipses step a slot than its variable has"),
        }
    }
}

pub struct PatternVariable {
    pub index: usize,
    /// The ellipses that follow it, each by a number, from the outermost in.
    pub ellipses: Vec<usize>,
}

pub type Variables = FxHashMap<Identifier, PatternVariable>;

struct PatternCompiler<'c, 'a> {
    this: &'c mut Expansion<'a>,
    keywords: &'c Keywords,
    variables: Variables,
    open_ellipses: Vec<usize>,
    ellipsis_count: usize,
}

impl PatternCompiler<'_, '_> {
    fn pattern(&mut self, form: &Syntax, depth: usize) -> Result<Pattern> {
        check_depth(depth, form.span)?;
        self.this.spend(1, form.span)?;
        let form = form.opened(self.this.rt());
        Ok(match &form.datum {
            Datum::Identifier(identifier) => self.identifier(identifier, form)?,
            Datum::Nil => Pattern::Nil,
            Datum::Pair(_) => deeper(|| self.list(form, depth + 1))?,
            Datum::Vector(vector) => Pattern::Vector {
                elements: self.pattern(&vector.elements, depth)?.into(),
                is_box: vector.is_box,
            },
            _ => Pattern::Constant(form.clone()),
        })
    }

    fn identifier(&mut self, identifier: &Identifier, form: &Syntax) -> Result<Pattern> {
        if self.this.is_constant_keyword(identifier) {
            return Ok(Pattern::Constant(form.clone()));
        }
        if self.keywords.literals.contains(identifier) {
            return Ok(Pattern::Literal(identifier.clone()));
        }
        if self.keywords.is_ellipsis(self.this, form) {
            return Err(malformed(form.span, "an ellipsis must follow a pattern").into());
        }
        // No bundled library renames `_`, so its macros need no search for each variable.
        if (form.span.is_users() || identifier.is("_")) && self.this.is_keyword(form, "_") {
            return Ok(Pattern::Anything);
        }
        let (index, ellipses) = (self.variables.len(), self.open_ellipses.clone());
        if self.variables.insert(identifier.clone(), PatternVariable { index, ellipses }).is_some()
        {
            return Err(
                malformed(form.span, format!("`{identifier}` is twice in one pattern")).into()
            );
        }
        Ok(Pattern::Variable)
    }

    fn list(&mut self, list: &Syntax, depth: usize) -> Result<Pattern> {
        let (mut items, mut elements) = (list.items().peekable(), Vec::new());
        while let Some(item) = items.next() {
            match items.peek() {
                Some(&next) if self.keywords.is_ellipsis(self.this, next) => {
                    if elements.iter().any(|element| matches!(element, Element::Repeated(..))) {
                        let message = "a list in a pattern may have only one ellipsis";
                        return Err(malformed(next.span, message).into());
                    }
                    items.next();
                    self.ellipsis_count += 1;
                    self.open_ellipses.push(self.ellipsis_count);
                    let (before, pattern) = (self.variables.len(), self.pattern(item, depth)?);
                    self.open_ellipses.pop();
                    elements.push(Element::Repeated(pattern, self.variables.len() - before));
                }
                _ => elements.push(Element::One(self.pattern(item, depth)?)),
            }
        }
        Ok(Pattern::List { elements, tail: self.pattern(list.tail(), depth)?.into() })
    }
}

impl Pattern {
    pub fn compile(
        this: &mut Expansion,
        keywords: &Keywords,
        form: &Syntax,
    ) -> Result<(Pattern, Variables)> {
        let (variables, open_ellipses) = Default::default();
        let mut compiler =
            PatternCompiler { this, keywords, variables, open_ellipses, ellipsis_count: 0 };
        Ok((compiler.pattern(form, 0)?, compiler.variables))
    }

    pub(super) fn matches<S: Subject>(
        &self,
        matcher: &impl Matcher<S>,
        form: S,
        found: &mut Vec<Match<S>>,
    ) -> bool {
        let opened = || matcher.opened(form);
        match self {
            Pattern::Anything => true,
            Pattern::Variable => {
                found.push(Match::One(form));
                true
            }
            Pattern::Literal(literal) => matcher.is_literal(opened(), literal),
            Pattern::Nil => form.split().is_none() && form.is_list(),
            Pattern::Constant(constant) => matcher.is_constant(opened(), constant),
            Pattern::List { elements, tail } => {
                deeper(|| matches_list(matcher, elements, tail, opened(), found))
            }
            Pattern::Vector { elements, is_box } => matcher
                .elements(opened(), *is_box)
                .is_some_and(|list| elements.matches(matcher, list, found)),
        }
    }
}

pub(super) fn is_constant(rt: &Runtime, form: &Syntax, constant: &Syntax) -> bool {
    match &form.datum {
        Datum::Pair(_) | Datum::Vector(_) => false,
        Datum::Identifier(identifier) => constant.is(identifier.name()),
        _ => equal(to_value(rt, constant), to_value(rt, form)),
    }
}

fn matches_list<S: Subject>(
    matcher: &impl Matcher<S>,
    elements: &[Element],
    tail: &Pattern,
    mut rest: S,
    found: &mut Vec<Match<S>>,
) -> bool {
    for (at, element) in elements.iter().enumerate() {
        let later = elements.len() - at - 1;
        match element {
            Element::Repeated(Pattern::Variable, _)
                if later == 0 && matches!(tail, Pattern::Nil) =>
            {
                found.push(Match::Rest(rest));
                return rest.is_list();
            }
            Element::Repeated(pattern, variable_count) => {
                let mut columns = vec![Vec::new(); *variable_count];
                let first = found.len();
                for _ in later..rest.pair_count() {
                    match rest.split() {
                        Some((car, cdr)) if pattern.matches(matcher, car, found) => rest = cdr,
                        _ => return false,
                    }
                    columns
                        .iter_mut()
                        .zip(found.drain(first..))
                        .for_each(|(column, m)| column.push(m));
                }
                found.extend(columns.into_iter().map(|column| Match::Many(column.into())));
            }
            Element::One(pattern) => match rest.split() {
                Some((car, cdr)) if pattern.matches(matcher, car, found) => rest = cdr,
                _ => return false,
            },
        }
    }
    tail.matches(matcher, rest, found)
}

impl Holder for Pattern {
    fn holdings(&self, census: &mut Census) {
        match self {
            Pattern::Anything | Pattern::Variable | Pattern::Nil => {}
            Pattern::Literal(literal) => census.add(literal),
            Pattern::Constant(constant) => census.add(constant),
            Pattern::List { elements, tail } => deeper(|| {
                for Element::One(pattern) | Element::Repeated(pattern, _) in elements {
                    census.add(pattern);
                }
                census.add(&**tail);
            }),
            Pattern::Vector { elements, .. } => census.add(&**elements),
        }
    }
}
