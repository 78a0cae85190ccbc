//! Patterns and templates at work on heap values, for `syntax-case` and `syntax`.
//!
//! Invariant: a match is a vector with a value for each pattern variable: a syntax object, under as
//! many levels of lists as ellipses follow the variable.

use super::pattern::{Match, Matcher, Pattern, Subject, is_constant};
use super::template::{Builder, Template};
use crate::runtime::equal::equal;
use crate::runtime::heap::{Census, Holder};
use crate::runtime::{Kind, Runtime, Span, Value};
use crate::syntax::convert::{to_value, vector_or_box};
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed, stopped};
use crate::syntax::identifier::Identifier;
use crate::syntax::objects::{Context, Object};
use crate::syntax::scope::Scope;

pub struct CasePattern {
    pub(in super::super) pattern: Pattern,
    /// Where its literals get their meanings.
    pub(in super::super) scope: Scope,
}

pub struct CaseTemplate {
    pub(in super::super) template: Template,
    /// For each of its variables.
    pub(in super::super) ellipsis_counts: Vec<usize>,
    pub(in super::super) context: Context,
}

/// A value, or a part of a syntax object that is wrapped only if something asks for it.
#[derive(Clone, Copy)]
enum Piece<'h> {
    Value(Value<'h>),
    Part(&'h Syntax, &'h Context),
}

impl<'h> Piece<'h> {
    /// A syntax object as a part.
    fn inside(self) -> Piece<'h> {
        match self {
            Piece::Value(value) if let Some(object) = value.as_external::<Object>() => {
                Piece::Part(&object.syntax, &object.context)
            }
            _ => self,
        }
    }

    fn value(self, rt: &'h Runtime) -> Value<'h> {
        match self {
            Piece::Value(value) => value,
            Piece::Part(syntax, context) => context.wrap(rt, syntax.clone()),
        }
    }

    /// How many pairs are chained from it, and whether they make a list. A circle has none.
    fn measure(self) -> (usize, bool) {
        let (mut rest, mut count, mut landmark) = (self.inside(), 0_usize, Value::NIL);
        loop {
            match rest {
                Piece::Part(syntax, _) => return (count + syntax.pair_count(), syntax.is_list()),
                Piece::Value(value) => match value.as_pair() {
                    None => return (count, value.is_nil()),
                    Some(_) if value == landmark => return (0, false),
                    Some(pair) => {
                        (rest, count) = (Piece::Value(pair.cdr()).inside(), count + 1);
                        landmark = if count.is_power_of_two() { value } else { landmark };
                    }
                },
            }
        }
    }
}

impl Subject for Piece<'_> {
    fn split(self) -> Option<(Self, Self)> {
        Some(match self.inside() {
            Piece::Value(value) => {
                let pair = value.as_pair()?;
                (Piece::Value(pair.car()), Piece::Value(pair.cdr()))
            }
            Piece::Part(syntax, context) => {
                let pair = syntax.as_pair()?;
                (Piece::Part(&pair.car, context), Piece::Part(&pair.cdr, context))
            }
        })
    }

    fn pair_count(self) -> usize {
        self.measure().0
    }

    fn is_list(self) -> bool {
        self.measure().1
    }
}

struct Matching<'h, 'p> {
    rt: &'h Runtime,
    scope: &'p Scope,
}

impl<'h> Matcher<Piece<'h>> for Matching<'h, '_> {
    fn opened(&self, form: Piece<'h>) -> Piece<'h> {
        match form.inside() {
            Piece::Part(syntax, context) => Piece::Part(syntax.opened(self.rt), context),
            value => value,
        }
    }

    fn elements(&self, form: Piece<'h>, is_box: bool) -> Option<Piece<'h>> {
        match form {
            Piece::Value(value) if is_box => {
                Some(Piece::Value(self.rt.list([value.as_fields(Kind::Box)?.get(0)])))
            }
            Piece::Value(value) => {
                let elements: Vec<_> = value.as_vector()?.iter(self.rt).collect();
                Some(Piece::Value(self.rt.list(elements)))
            }
            Piece::Part(Syntax { datum: Datum::Vector(vector), .. }, context) => {
                (vector.is_box == is_box).then_some(Piece::Part(&vector.elements, context))
            }
            Piece::Part(..) => None,
        }
    }

    /// A bare symbol counts as written where the pattern is.
    fn is_literal(&self, form: Piece<'h>, literal: &Identifier) -> bool {
        let (rt, scope) = (self.rt, self.scope);
        match form {
            Piece::Value(value) => value == literal.symbol(rt),
            Piece::Part(syntax, context) => (syntax.as_identifier()).is_some_and(|it| {
                context.scope().referent(rt, it).is_same(rt, &scope.referent(rt, literal))
            }),
        }
    }

    fn is_constant(&self, form: Piece<'h>, constant: &Syntax) -> bool {
        match form {
            Piece::Value(value) => equal(to_value(self.rt, constant), value),
            Piece::Part(syntax, _) => is_constant(self.rt, syntax, constant),
        }
    }
}

impl CasePattern {
    pub fn matches<'h>(&self, rt: &'h Runtime, form: Value<'h>) -> Option<Value<'h>> {
        let (matching, mut found) = (Matching { rt, scope: &self.scope }, Vec::new());
        self.pattern.matches(&matching, Piece::Value(form), &mut found).then(|| {
            let values: Vec<_> = found.iter().map(|part| value_of(rt, part)).collect();
            rt.vector_from(&values).into()
        })
    }
}

fn value_of<'h>(rt: &'h Runtime, found: &Match<Piece<'h>>) -> Value<'h> {
    match found {
        Match::One(form) => form.value(rt),
        _ => rt.list(found.repetitions().iter().map(|it| value_of(rt, it)).collect::<Vec<_>>()),
    }
}

/// The reverse of `value_of`. It is `None` if `#,@` was given something else than a list.
fn match_of(form: Piece<'_>, ellipsis_count: usize) -> Option<Match<Piece<'_>>> {
    match ellipsis_count {
        0 => Some(Match::One(form)),
        _ if !form.is_list() => None,
        1 => Some(Match::Rest(form)),
        _ => form
            .items()
            .map(|it| match_of(it, ellipsis_count - 1))
            .collect::<Option<_>>()
            .map(Match::Many),
    }
}

struct Filling<'h, 't> {
    rt: &'h Runtime,
    context: &'t Context,
}

impl<'h> Builder<Piece<'h>> for Filling<'h, '_> {
    type Output = Value<'h>;

    fn place(&self) -> Span {
        Span::NONE
    }

    fn step(&mut self) -> Result<()> {
        self.rt.check_interrupt().map_err(|stop| stopped(stop, Span::NONE))
    }

    fn form(&self, form: Piece<'h>) -> Value<'h> {
        form.value(self.rt)
    }

    fn whole_list(&self, list: Piece<'h>) -> Option<Value<'h>> {
        let Piece::Value(list) = list else { return None };
        list.list_length().map(|_| list)
    }

    fn constant(&self, constant: &Syntax) -> Value<'h> {
        self.context.wrap(self.rt, constant.clone())
    }

    fn list(&self, items: Vec<Value<'h>>, tail: Value<'h>) -> Value<'h> {
        self.rt.list_onto(items, tail)
    }

    fn vector(&self, list: Value<'h>, is_box: bool) -> Value<'h> {
        let elements = Piece::Value(list).items().map(|form| form.value(self.rt));
        vector_or_box(self.rt, &elements.collect::<Vec<_>>(), is_box)
    }
}

impl CaseTemplate {
    pub fn fill<'h>(&self, rt: &'h Runtime, values: &[Value<'h>]) -> Result<Value<'h>> {
        let matches = values.iter().zip(&self.ellipsis_counts);
        let matches = matches.map(|(&value, &count)| match_of(Piece::Value(value), count));
        let Some(matches) = matches.collect::<Option<Vec<_>>>() else {
            return Err(malformed(Span::NONE, "#,@ needs a list").into());
        };
        self.template.instantiate(&mut Filling { rt, context: &self.context }, &matches, &[])
    }
}

impl Holder for CasePattern {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.pattern);
        census.add(&self.scope);
    }
}

impl Holder for CaseTemplate {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.template);
        census.add(&self.context);
    }
}
