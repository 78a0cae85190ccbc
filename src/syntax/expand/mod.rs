//! The hygienic expander: from syntax to the tree that the passes turn into core.
//!
//! Invariant: the expander is in one scope at a time, that of the form in hand.

mod binders;
mod body;
mod calls;
mod clashes;
mod conditionals;
mod early;
mod guile;
mod habits;
mod inclusion;
mod loops;
mod macros;
mod modules;
mod once;
mod optionals;
mod procedural;
mod properties;
mod quotation;
mod records;
mod resolve;
mod ribs;
mod rules;
mod specials;
mod syntax_case;
mod tooling;

use std::rc::Rc;

pub use body::{Body, Item};
pub use clashes::{Clash, Sign};
pub use macros::Macro;
pub use modules::Module;
use once::Early;
pub use procedural::Tagged;
use ribs::Ribs;
pub use rules::{CasePattern, CaseTemplate};
pub use specials::{HABITS, STANDARD, Special};
use specials::{Role, Use};
pub use syntax_case::PatternBinding;

use super::binding::{Binding, Entry, TopLevel, Variable};
use super::core::deeper;
use super::datum::{Datum, Syntax};
use super::error::{Result, SyntaxError, malformed, stopped};
use super::expander::{Host, World};
use super::identifier::{Identifier, Origin};
use super::libraries::Exports;
use super::passes::{TermId, Tree};
use crate::runtime::{Dialect, ErrorKind, Runtime, Span};

/// How deep expressions may nest, those that macros make included.
const MAX_NESTING: u32 = 100_000;

/// How many pieces the expansion of one top-level form may make, and how many more for each byte
/// of its text. It ends a macro that recurses without nesting, or whose output keeps doubling.
const BUDGET: usize = 4_000_000;
const BUDGET_PER_BYTE: usize = 64;

/// The expansion of one unit: a strict program, a library's body, or a single form.
pub struct Expansion<'a> {
    pub world: &'a World,
    pub host: &'a mut dyn Host,
    pub top: Rc<TopLevel>,
    pub tree: Tree,
    ribs: Ribs,
    /// How many ribs lie around the transformer in hand. Their variables do not exist when it runs.
    floor: usize,
    /// Each binding that `syntax-parameterize` overrides, with its stand-in, the innermost last.
    overrides: Vec<[Binding; 2]>,
    /// What `with-ellipsis` has made the ellipsis, the innermost last.
    ellipses: Vec<Identifier>,
    early: Early,
    /// The variables that transformers use, and that have no value yet.
    wanted: Vec<Variable>,
    /// What the `export` forms of the library or module in hand have named.
    pub exports: Exports,
    /// What each identifier meant in `top` before a definition of this unit.
    redefined: Vec<(Identifier, Option<Entry>)>,
    /// How many `lambda`s lie around the form in hand.
    procedure_depth: u32,
    nesting: u32,
    budget: usize,
    /// The size of a form that came from `eval`, whose place does not tell it.
    pub datum_size: usize,
    /// The keyword and the place of the latest use of a macro, the user's own by preference.
    latest_macro: Option<(Rc<str>, Span)>,
}

impl<'a> Expansion<'a> {
    pub fn new(world: &'a World, host: &'a mut dyn Host, top: Rc<TopLevel>) -> Self {
        Expansion {
            world,
            host,
            tree: world.new_tree(&top),
            top,
            ribs: Ribs::default(),
            floor: 0,
            overrides: Vec::new(),
            ellipses: Vec::new(),
            early: Early::default(),
            wanted: Vec::new(),
            exports: Exports::default(),
            redefined: Vec::new(),
            procedure_depth: 0,
            nesting: 0,
            budget: BUDGET,
            datum_size: 0,
            latest_macro: None,
        }
    }

    pub fn rt(&self) -> &Runtime {
        self.host.runtime()
    }

    /// Whether the habits of other Schemes are allowed.
    fn is_lenient(&self) -> bool {
        self.top.is_interaction()
    }

    /// Whether that is so, or the code imports a library of R6RS or of Chez.
    fn is_beyond_r7rs(&self) -> bool {
        self.is_lenient() || self.top.imports_from("rnrs") || self.top.imports_from("chezscheme")
    }

    /// Whether it is one of Guile's keywords, and stands for itself here or in its macro's template.
    fn is_constant_keyword(&self, identifier: &Identifier) -> bool {
        identifier.is_guile_keyword()
            && (self.is_lenient()
                || self.top.dialect.get() == Some(Dialect::Guile)
                || matches!(identifier.origin(), Origin::Renamed { .. }))
    }

    fn expression(&mut self, form: &Syntax) -> Result<TermId> {
        self.spend(1, form.span)?;
        match &form.datum {
            Datum::Identifier(it) if self.is_constant_keyword(it) => Ok(self.tree.quote(form)),
            Datum::Identifier(identifier) => self
                .variable_use(identifier, form, None)
                .map_err(|error| error.or_about(self.rt(), form)),
            Datum::Deferred(deferred) if deferred.value.get(self.rt()).as_pair().is_some() => {
                self.expression(form.opened(self.rt()))
            }
            Datum::Pair(_) => self.nested(form.span, |this| this.combination(form)),
            Datum::Nil if !self.is_lenient() => {
                Err(malformed(form.span, "() is not an expression")
                    .with_help("the empty list is written '()")
                    .into())
            }
            _ => {
                self.refuse_cycle(form)?;
                Ok(self.tree.quote(form))
            }
        }
    }

    fn expressions(&mut self, forms: &[&Syntax]) -> Result<Vec<TermId>> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    fn combination(&mut self, form: &Syntax) -> Result<TermId> {
        let (form, special) = self.expand_head(form.clone())?;
        let term = match special {
            Some(special) => self.use_of(special, &form).and_then(|it| self.special(&it)),
            None if form.as_pair().is_none() => self.expression(&form),
            None => self.call(&form),
        };
        term.map_err(|error| error.or_about(self.rt(), &form))
    }

    fn special(&mut self, form: &Use) -> Result<TermId> {
        match form.special.role {
            Role::Expression(expand) => expand(self, form),
            Role::Splice(forms) => {
                let forms = forms(self, form)?;
                let terms = self.expressions(&forms.iter().collect::<Vec<_>>())?;
                Ok(self.tree.sequence(terms, form.span))
            }
            Role::Either(expand, _) => expand(self, form),
            Role::Definition(_) | Role::Auxiliary => Err(form.special.misplaced(form.span).into()),
        }
    }

    /// Rewrites a form for as long as it is the use of a macro. Also gives the special form that it
    /// then is, if any.
    fn expand_head(&mut self, mut form: Syntax) -> Result<(Syntax, Option<&'static Special>)> {
        while let Some(keyword) = form.head().or(form.as_identifier()) {
            let is_alone = form.as_pair().is_none();
            let binding = match is_alone {
                true => self.binding(keyword, form.span)?,
                false => self.operator(keyword, form.span)?,
            };
            match binding {
                Some(Binding::Special(special)) if !is_alone => return Ok((form, Some(special))),
                Some(Binding::Macro(definition)) if !is_alone || definition.may_stand_alone() => {
                    form = self.transform(&definition, keyword, &form)?;
                }
                _ => break,
            }
        }
        Ok((form, None))
    }

    fn use_of<'s>(&self, special: &'static Special, form: &'s Syntax) -> Result<Use<'s>> {
        let operands = form.items().skip(1).collect();
        let this = Use { special, whole: form, span: form.span, operands };
        if !form.is_list() {
            self.refuse_cycle(form.tail())?;
            return Err(this.malformed());
        }
        Ok(this)
    }

    fn refuse_cycle(&self, form: &Syntax) -> Result<()> {
        if form.is_way_back(self.rt()) {
            return Err(malformed(form.span, "this code is cyclic; only a literal may be").into());
        }
        Ok(())
    }

    /// Runs one level of a recursion over the input.
    pub fn nested<T>(
        &mut self,
        span: Span,
        level: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.nesting == MAX_NESTING {
            return Err(self
                .beyond_limit(span, format!("nests more than {MAX_NESTING} levels deep"))
                .into());
        }
        self.nesting += 1;
        let result = deeper(|| level(self));
        self.nesting -= 1;
        result
    }

    /// The error for code at `span` that is beyond a limit. It blames the macro that made it.
    #[cold]
    fn beyond_limit(&self, span: Span, excess: String) -> SyntaxError {
        let made_it = |place: &Span| {
            place.source == span.source && (place.start..=place.end).contains(&span.start)
        };
        let Some((name, place)) = self.latest_macro.as_ref().filter(|(_, place)| made_it(place))
        else {
            return SyntaxError::new(ErrorKind::Limit, span, format!("this code {excess}"));
        };
        let help =
            "a macro that uses itself needs a rule that stops; an `if` in a template does not";
        SyntaxError::new(
            ErrorKind::Limit,
            *place,
            format!("the expansion of macro `{name}` {excess}"),
        )
        .with_help(help)
    }

    /// Gives a top-level form its budget.
    fn begin_form(&mut self, span: Span) {
        self.budget = BUDGET;
        self.allow_for((span.end - span.start) as usize + self.datum_size);
    }

    fn allow_for(&mut self, bytes: usize) {
        self.budget += BUDGET_PER_BYTE * bytes;
    }

    #[inline]
    fn spend(&mut self, pieces: usize, span: Span) -> Result<()> {
        self.rt().check_interrupt().map_err(|stop| stopped(stop, span))?;
        let too_large = || self.beyond_limit(span, format!("grows to more than {BUDGET} pieces"));
        self.budget = self.budget.checked_sub(pieces).ok_or_else(too_large)?;
        Ok(())
    }
}
