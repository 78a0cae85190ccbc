//! The hygienic expander: from syntax objects to the tree that the passes turn into core.
//!
//! Invariant: local scopes open and close in stack order, and a macro is used only inside the scope
//! of its definition. So a depth names a scope, and finding a binding takes no walk through them.

mod binders;
mod body;
mod conditionals;
mod habits;
mod inclusion;
mod macros;
mod modules;
mod quotation;
mod records;
mod rules;
mod scope;
mod specials;
mod tooling;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use body::{Body, Item};
pub use macros::Macro;
pub use modules::module_parts;
pub use specials::{HABITS, STANDARD, Special};
use specials::{Role, Use};

use super::binding::{Binding, Entry, TopLevel};
use super::core::deeper;
use super::datum::{Datum, Syntax};
use super::error::{Result, SyntaxError, malformed, stopped};
use super::expander::{Host, World};
use super::identifier::Identifier;
use super::passes::{TermId, Tree};
use crate::runtime::{ErrorKind, Runtime, Span};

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
    /// Each identifier's local bindings, with the depths of their scopes, the innermost last.
    locals: FxHashMap<Identifier, Vec<(u32, Binding)>>,
    /// The identifiers in `locals`, in the order in which they were bound.
    trail: Vec<Identifier>,
    /// What each identifier meant in `top` before a definition of this unit.
    redefined: Vec<(Identifier, Option<Entry>)>,
    /// How many local scopes are open.
    depth: u32,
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
            top,
            tree: Tree::new(world.bundle.primitive, world.bundle.returns),
            locals: FxHashMap::default(),
            trail: Vec::new(),
            redefined: Vec::new(),
            depth: 0,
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

    fn expression(&mut self, form: &Syntax) -> Result<TermId> {
        self.spend(1, form.span)?;
        match &form.datum {
            // Guile's keywords, as `#:size`, are symbols that need no quote.
            Datum::Identifier(it) if self.is_lenient() && it.name().starts_with("#:") => {
                Ok(self.tree.quote(form))
            }
            Datum::Identifier(identifier) => self.reference(identifier, form.span),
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
        match special {
            Some(special) => self.special(&self.use_of(special, &form)?),
            None if form.as_pair().is_none() => self.expression(&form),
            None => self.call(&form),
        }
    }

    fn special(&mut self, form: &Use) -> Result<TermId> {
        match form.special.role {
            Role::Expression(expand) => expand(self, form),
            Role::Splice(forms) => {
                let forms = forms(self, form)?;
                let terms = self.expressions(&forms.iter().collect::<Vec<_>>())?;
                Ok(self.tree.sequence(terms, form.span))
            }
            Role::Definition(_) | Role::Auxiliary => Err(form.special.misplaced(form.span).into()),
        }
    }

    fn call(&mut self, form: &Syntax) -> Result<TermId> {
        let Some(pair) = form.as_pair().filter(|_| form.is_list()) else {
            self.refuse_cycle(form.tail())?;
            let error = malformed(form.span, "a call cannot have a dot");
            return Err(error.with_help("`apply` passes a list as arguments").into());
        };
        let operator = self.expression(&pair.car)?;
        let mut operands = Vec::with_capacity(pair.cdr.pair_count());
        for operand in pair.cdr.items() {
            operands.push(self.expression(operand)?);
        }
        Ok(self.tree.call(operator, operands, form.span))
    }

    /// Rewrites a form for as long as it is the use of a macro. Also gives the special form that it
    /// then is, if any.
    fn expand_head(&mut self, mut form: Syntax) -> Result<(Syntax, Option<&'static Special>)> {
        while let Some(keyword) = form.head() {
            match self.binding(keyword, form.span)? {
                Some(Binding::Special(special)) => return Ok((form, Some(special))),
                Some(Binding::Macro(definition)) => form = self.transform(&definition, &form)?,
                _ => break,
            }
        }
        Ok((form, None))
    }

    fn use_of<'s>(&self, special: &'static Special, form: &'s Syntax) -> Result<Use<'s>> {
        let operands = form.items().skip(1).collect();
        let this = Use { special, span: form.span, operands };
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
