//! The templates of `syntax-rules` and `syntax`.
//!
//! Each place where a pattern variable stands is a slot, which starts out with the variable's
//! match. An ellipsis steps its slots through their matches, one level at a time.
//!
//! Invariant: as many ellipses step a slot as follow its variable in the pattern, so it holds a
//! single form by the time it is used.

use rustc_hash::FxHashMap;

use super::pattern::{Match, PatternVariable, Subject, Variables};
use super::{Keywords, check_depth};
use crate::runtime::heap::{Census, Holder};
use crate::runtime::{Dialect, Span};
use crate::syntax::core::deeper;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::Identifier;

pub struct Template {
    root: Part,
    /// The index of each slot's variable.
    slots: Vec<usize>,
    /// The slots that each ellipsis steps.
    ellipses: Vec<Vec<usize>>,
    /// The identifiers to rename, each once.
    pub(super) identifiers: Vec<Identifier>,
}

/// What a template makes of its matches: syntax, or heap values.
pub trait Builder<S> {
    type Output: Clone;

    /// Where to report an error.
    fn place(&self) -> Span;
    /// Comes before each element, and may refuse to go on.
    fn step(&mut self) -> Result<()>;
    fn form(&self, form: S) -> Self::Output;
    /// A matched list as the end of a new one, if it can serve as it is.
    fn whole_list(&self, list: S) -> Option<Self::Output>;
    fn constant(&self, constant: &Syntax) -> Self::Output;
    fn list(&self, items: Vec<Self::Output>, tail: Self::Output) -> Self::Output;
    fn vector(&self, list: Self::Output, is_box: bool) -> Self::Output;
}

enum Part {
    Slot(usize),
    Identifier(usize),
    /// For `syntax`, also any part with no pattern variable in it, which stays one syntax object.
    Constant(Syntax),
    List {
        elements: Vec<Element>,
        tail: Box<Part>,
    },
    Vector {
        elements: Box<Part>,
        is_box: bool,
    },
}

struct Element {
    part: Part,
    /// The ellipses that follow it, from the outermost in.
    ellipses: Vec<usize>,
}

struct Slot<'c> {
    variable: &'c PatternVariable,
    /// The template's ellipses around it, from the outermost in.
    ellipses: Vec<usize>,
}

struct TemplateCompiler<'c, 'a> {
    this: &'c mut Expansion<'a>,
    keywords: &'c Keywords,
    variables: &'c Variables,
    slots: Vec<Slot<'c>>,
    identifiers: Vec<Identifier>,
    /// Where each was last put among the `identifiers`.
    positions: FxHashMap<Identifier, usize>,
    open_ellipses: Vec<usize>,
    ellipsis_places: Vec<Span>,
    /// Inside `(... template)`, an ellipsis is an ordinary identifier.
    is_escaped: bool,
}

impl TemplateCompiler<'_, '_> {
    fn is_ellipsis(&self, form: &Syntax) -> bool {
        !self.is_escaped && self.keywords.is_ellipsis(self.this, form)
    }

    fn part(&mut self, form: &Syntax, depth: usize) -> Result<Part> {
        check_depth(depth + self.open_ellipses.len(), form.span)?;
        self.this.spend(1, form.span)?;
        let form = form.opened(self.this.rt());
        if let Some([first, escaped]) = form.as_array()
            && self.is_ellipsis(first)
        {
            self.is_escaped = true;
            let part = self.part(escaped, depth);
            self.is_escaped = false;
            return part;
        }
        Ok(match &form.datum {
            Datum::Identifier(identifier) => self.identifier(identifier, form)?,
            // A labelled datum is a literal, whose cycles and sharing must survive.
            _ if form.original().is_some_and(|original| original.get().is_some())
                && self.has_cycle(form) =>
            {
                Part::Constant(form.clone())
            }
            Datum::Pair(_) => deeper(|| self.list(form, depth + 1))?,
            Datum::Vector(vector) => match deeper(|| self.list(&vector.elements, depth + 1))? {
                Part::Constant(list) => {
                    Part::Constant(Syntax::vector_or_box(list, vector.is_box, form.span))
                }
                list => Part::Vector { elements: list.into(), is_box: vector.is_box },
            },
            _ => Part::Constant(form.clone()),
        })
    }

    fn has_cycle(&self, form: &Syntax) -> bool {
        let mut has_cycle = false;
        form.walk(|part| {
            has_cycle |= part.is_way_back(self.this.rt());
            true
        });
        has_cycle
    }

    fn identifier(&mut self, identifier: &Identifier, form: &Syntax) -> Result<Part> {
        if let Some(variable) = self.variables.get(identifier) {
            if variable.ellipses.len() > self.open_ellipses.len() {
                let message =
                    format!("`{identifier}` needs as many ellipses after it as in the pattern");
                return Err(malformed(form.span, message).into());
            }
            self.slots.push(Slot { variable, ellipses: self.open_ellipses.clone() });
            return Ok(Part::Slot(self.slots.len() - 1));
        }
        if self.is_ellipsis(form) {
            return Err(malformed(form.span, "an ellipsis must follow a template").into());
        }
        if self.keywords.is_syntax_case {
            return Ok(Part::Constant(form.clone()));
        }
        let at = self.positions.entry(identifier.clone()).or_insert(self.identifiers.len());
        if !self.identifiers.get(*at).is_some_and(|it| it.can_stand_for(identifier)) {
            *at = self.identifiers.len();
            self.identifiers.push(identifier.clone());
        }
        Ok(Part::Identifier(*at))
    }

    fn list(&mut self, list: &Syntax, depth: usize) -> Result<Part> {
        let (mut items, mut elements) = (list.items().peekable(), Vec::new());
        while let Some(item) = items.next() {
            let outer = self.open_ellipses.len();
            while let Some(&next) = items.peek()
                && self.is_ellipsis(next)
            {
                self.open_ellipses.push(self.ellipsis_places.len());
                self.ellipsis_places.push(next.span);
                items.next();
            }
            let part = self.part(item, depth)?;
            elements.push(Element { part, ellipses: self.open_ellipses.split_off(outer) });
        }
        let tail = self.part(list.tail(), depth)?;
        let constant =
            |it: &Element| it.part.as_constant().filter(|_| it.ellipses.is_empty()).cloned();
        // In Guile a template's lists are plain lists even where nothing is filled in.
        if self.keywords.is_syntax_case
            && self.this.top.dialect.get() != Some(Dialect::Guile)
            && let Some(tail) = tail.as_constant()
            && let Some(items) = elements.iter().map(constant).collect::<Option<Vec<_>>>()
        {
            return Ok(Part::Constant(Syntax::chain(items.into_iter(), tail.clone(), list.span)));
        }
        Ok(Part::List { elements, tail: tail.into() })
    }

    /// Decides which ellipses step each slot. One that lies under more than its variable has is
    /// stepped by the innermost. But where other slots drive those, it goes with its neighbours in
    /// the pattern of a `syntax-rules`, as `a` does when `(a b ...) ...` becomes `((a b) ...) ...`.
    /// Chez and Guile make no such exception.
    fn stepped_slots(&self) -> Result<Vec<Vec<usize>>> {
        // Which of the pattern's ellipses each of the template's stands for, where that is plain.
        let mut origins = vec![Vec::new(); self.ellipsis_places.len()];
        for Slot { variable, ellipses } in &self.slots {
            if ellipses.len() == variable.ellipses.len() {
                ellipses.iter().zip(&variable.ellipses).for_each(|(&at, &of)| origins[at].push(of));
            }
        }
        let is_always_innermost = self.keywords.is_syntax_case
            || matches!(self.this.top.dialect.get(), Some(Dialect::Chez | Dialect::Guile))
            || self.this.top.imports_from("chezscheme");
        let mut stepped = vec![Vec::new(); origins.len()];
        for (at, Slot { variable, ellipses }) in self.slots.iter().enumerate() {
            let count = variable.ellipses.len();
            let excess = ellipses.len() - count;
            let fits = |&first: &usize| {
                let (run, inner) = ellipses[first..].split_at(count);
                run.iter().zip(&variable.ellipses).all(|(&at, of)| origins[at].contains(of))
                    && inner.iter().all(|&at| !origins[at].is_empty())
            };
            let first = (0..=excess).rfind(fits).filter(|_| !is_always_innermost);
            let first = first.unwrap_or(excess);
            ellipses[first..first + count].iter().for_each(|&ellipsis| stepped[ellipsis].push(at));
        }
        if let Some(idle) = stepped.iter().position(Vec::is_empty) {
            let message = "no pattern variable before this ellipsis has one in the pattern";
            return Err(malformed(self.ellipsis_places[idle], message).into());
        }
        Ok(stepped)
    }
}

impl Part {
    fn as_constant(&self) -> Option<&Syntax> {
        if let Part::Constant(syntax) = self { Some(syntax) } else { None }
    }
}

impl Template {
    pub fn compile(
        this: &mut Expansion,
        keywords: &Keywords,
        variables: &Variables,
        form: &Syntax,
    ) -> Result<Template> {
        let (slots, identifiers, open_ellipses, ellipsis_places, is_escaped) = Default::default();
        let mut compiler = TemplateCompiler {
            this,
            keywords,
            variables,
            slots,
            identifiers,
            positions: FxHashMap::default(),
            open_ellipses,
            ellipsis_places,
            is_escaped,
        };
        let (root, ellipses) = (compiler.part(form, 0)?, compiler.stepped_slots()?);
        Ok(Template {
            root,
            slots: compiler.slots.iter().map(|slot| slot.variable.index).collect(),
            ellipses,
            identifiers: compiler.identifiers,
        })
    }

    /// What it always gives, if nothing in it is filled in or renamed.
    pub fn as_constant(&self) -> Option<&Syntax> {
        self.root.as_constant()
    }

    /// `renamed` stand for its `identifiers`.
    pub(super) fn instantiate<S: Subject, B: Builder<S>>(
        &self,
        builder: &mut B,
        matches: &[Match<S>],
        renamed: &[B::Output],
    ) -> Result<B::Output> {
        let slots = self.slots.iter().map(|&variable| matches[variable].clone()).collect();
        Instance { builder, template: self, slots, renamed }.part(&self.root)
    }
}

struct Instance<'i, S, B: Builder<S>> {
    builder: &'i mut B,
    template: &'i Template,
    slots: Vec<Match<S>>,
    renamed: &'i [B::Output],
}

impl<S: Subject, B: Builder<S>> Instance<'_, S, B> {
    fn part(&mut self, part: &Part) -> Result<B::Output> {
        Ok(match part {
            Part::Slot(slot) => match self.slots[*slot] {
                Match::One(form) => self.builder.form(form),
                _ => unreachable!("its ellipses have stepped it down to one form"),
            },
            Part::Identifier(index) => self.renamed[*index].clone(),
            Part::Constant(constant) => self.builder.constant(constant),
            Part::List { elements, tail } => deeper(|| self.list(elements, tail))?,
            Part::Vector { elements, is_box } => {
                self.part(elements).map(|list| self.builder.vector(list, *is_box))?
            }
        })
    }

    fn list(&mut self, mut elements: &[Element], tail: &Part) -> Result<B::Output> {
        let mut end = self.part(tail)?;
        if let [front @ .., Element { part: Part::Slot(slot), ellipses }] = elements
            && let (&Match::Rest(list), [_]) = (&self.slots[*slot], &ellipses[..])
            && tail.as_constant().is_some_and(Syntax::is_nil)
            && let Some(list) = self.builder.whole_list(list)
        {
            (elements, end) = (front, list);
        }
        let mut items = Vec::with_capacity(elements.len());
        for Element { part, ellipses } in elements {
            self.repeat(part, ellipses, &mut items)?;
        }
        Ok(self.builder.list(items, end))
    }

    fn repeat(
        &mut self,
        part: &Part,
        ellipses: &[usize],
        items: &mut Vec<B::Output>,
    ) -> Result<()> {
        self.builder.step()?;
        let [ellipsis, inner @ ..] = ellipses else {
            items.push(self.part(part)?);
            return Ok(());
        };
        let stepped = &self.template.ellipses[*ellipsis];
        let whole: Vec<_> = stepped.iter().map(|&slot| self.slots[slot].clone()).collect();
        let columns: Vec<_> = whole.iter().map(Match::repetitions).collect();
        if columns.iter().any(|column| column.len() != columns[0].len()) {
            let message =
                "the parts of this use that one ellipsis repeats together differ in number";
            return Err(malformed(self.builder.place(), message).into());
        }
        for turn in 0..columns[0].len() {
            for (&slot, column) in stepped.iter().zip(&columns) {
                self.slots[slot] = column[turn].clone();
            }
            deeper(|| self.repeat(part, inner, items))?;
        }
        stepped.iter().zip(whole).for_each(|(&slot, whole)| self.slots[slot] = whole);
        Ok(())
    }
}

impl Holder for Template {
    fn holdings(&self, census: &mut Census) {
        census.add_all(&self.identifiers);
        census.add(&self.root);
    }
}

impl Holder for Part {
    fn holdings(&self, census: &mut Census) {
        match self {
            Part::Slot(_) | Part::Identifier(_) => {}
            Part::Constant(constant) => census.add(constant),
            Part::List { elements, tail } => {
                deeper(|| census.add_all(elements.iter().map(|it| &it.part).chain([&**tail])))
            }
            Part::Vector { elements, .. } => census.add(&**elements),
        }
    }
}
