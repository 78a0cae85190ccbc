//! Code that runs while its unit is still being expanded: transformers, and what they need.
//!
//! Invariant: phases are inferred. Before such code runs, so have the bodies of the libraries that
//! its top level imports, and those definitions of its own unit that it reaches.

use std::mem::{replace, take};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Ending;
use super::specials::{Special, Use};
use super::{Body, Expansion, Item};
use crate::runtime::{Dialect, Handle, Span, Value};
use crate::syntax::binding::Variable;
use crate::syntax::core::Program;
use crate::syntax::datum::Syntax;
use crate::syntax::error::Result;
use crate::syntax::passes::{Components, Step, Term, TermId, take_first_values, to_core};

impl Expansion<'_> {
    /// Runs the code that `expand` makes, and gives its value.
    pub(super) fn evaluate_now(
        &mut self,
        expand: impl FnOnce(&mut Self) -> Result<TermId>,
    ) -> Result<Handle> {
        let (program, used) = self.apart(self.depth().0, expand)?;
        if self.top.is_bundled() {
            // The other demands may be the very ones that wait for this macro.
            if let Some(needed) = self.world.demands.program(self.world, self.host, Some(used))? {
                self.host.run(needed)?;
            }
        } else {
            if used.iter().any(|variable| !variable.is_bundled) {
                self.early.note_run();
            }
            self.wanted.extend(used);
            self.run_prerequisites()?;
            self.run_wanted()?;
        }
        self.host.run(program)
    }

    /// Calls the procedure of a macro that is used at `place`.
    pub(super) fn call_now(
        &mut self,
        procedure: &Handle,
        arguments: &[Handle],
        place: Span,
    ) -> Result<Handle> {
        self.run_wanted()?;
        self.host.call_macro(procedure, arguments).map_err(|error| error.or_at(place))
    }

    /// A program of its own from the code that `expand` makes, with the globals that it uses.
    fn apart(
        &mut self,
        floor: usize,
        expand: impl FnOnce(&mut Self) -> Result<TermId>,
    ) -> Result<(Program, Vec<Variable>)> {
        let fresh = self.world.new_tree(&self.top);
        let outer = (replace(&mut self.tree, fresh), replace(&mut self.floor, floor));
        let root = expand(self);
        let tree = replace(&mut self.tree, outer.0);
        self.floor = outer.1;
        let used = tree.globals_since(0);
        Ok((to_core(self.rt(), tree, root?), used))
    }

    fn run_prerequisites(&mut self) -> Result<()> {
        let restore_module = self.world.libraries.save_current_module();
        while let Some(needed) = self.world.prerequisite(self.host, &self.top)? {
            let ran = self.host.run(needed);
            restore_module();
            ran?;
        }
        Ok(())
    }

    /// Runs the definitions of this unit that its transformers use, as far as it has been scanned.
    fn run_wanted(&mut self) -> Result<()> {
        if self.wanted.iter().any(|variable| self.early.is_unrun(variable)) {
            let (here, roots, overrides) =
                (self.scope(), self.wanted.clone(), take(&mut self.overrides));
            let ellipses = take(&mut self.ellipses);
            let (program, used) = self.apart(0, |this| {
                let steps = this.early_steps(roots)?;
                let terms = steps.into_iter().map(|it| this.tree.store(it, Term::Define)).collect();
                Ok(this.tree.sequence(terms, Span::NONE))
            })?;
            self.enter(&here);
            (self.overrides, self.ellipses) = (overrides, ellipses);
            self.wanted.extend(used);
            self.run_prerequisites()?;
            self.host.run(program)?;
        }
        let rt = self.host.runtime();
        let lacks_value = |it: &Variable| {
            it.global.as_ref().is_some_and(|global| rt.cell(global.cell()) == Value::UNBOUND)
        };
        self.wanted.retain(lacks_value);
        Ok(())
    }

    /// Expands the definitions of the roots, and of all that those reach, as far as `pending` has
    /// them. They come in an order in which they can run, each with the globals that it mentions.
    pub fn definitions(
        &mut self,
        mut variables: Vec<Variable>,
        mut pending: impl FnMut(&mut Self, &Variable) -> Option<Rc<Item>>,
    ) -> Result<Vec<(Step, Vec<Variable>)>> {
        let (mut steps, mut mentions, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        let mut next = 0;
        while let Some(variable) = variables.get(next).cloned() {
            next += 1;
            let Some(item) = pending(self, &variable).filter(|_| !seen.contains(&variable)) else {
                continue;
            };
            seen.extend(item.receiver.variables().iter().cloned());
            let before = self.tree.size();
            steps.push(self.finish(&item)?);
            if self.rt().speaks(Dialect::Guile) && item.is_about_collections() {
                take_first_values(&mut self.tree, before);
            }
            mentions.push(self.tree.globals_since(before));
            variables.extend(mentions.last().into_iter().flatten().cloned());
        }
        let mut steps = in_dependency_order(steps, mentions);
        steps.sort_by_key(|(step, _)| !matches!(self.tree[step.value], Term::Lambda { .. }));
        Ok(steps)
    }
}

/// Steps that reach each other keep the order of their text.
fn in_dependency_order(
    steps: Vec<Step>,
    mut mentions: Vec<Vec<Variable>>,
) -> Vec<(Step, Vec<Variable>)> {
    let mut definers = FxHashMap::default();
    for (at, step) in steps.iter().enumerate() {
        definers.extend(step.receiver.variables().iter().map(|variable| (variable, at)));
    }
    let edges =
        |names: &Vec<Variable>| names.iter().filter_map(|v| definers.get(v).copied()).collect();
    let mut components = Components::new(mentions.iter().map(edges).collect());
    let mut order = Vec::new();
    for mut group in (0..steps.len()).flat_map(|root| components.reach(root)) {
        group.sort_by_key(|&at| steps[at].span.start);
        order.extend(group);
    }
    order.into_iter().map(|at| (steps[at].clone(), take(&mut mentions[at]))).collect()
}

/// `(meta . definition)` runs the definition at once, and its variables serve transformers.
pub(super) fn meta(this: &mut Expansion, form: &Use, _: &mut Body) -> Result<()> {
    let definition = &form.whole.as_pair().expect("a use is a pair").cdr;
    let run = this.evaluate_now(|this| {
        let mut body = this.new_body();
        this.scan_inside(form, &[definition], Ending::Unknown, &mut body)?;
        this.finish_globals(body, form.span)
    });
    run.map(drop)
}

/// Nothing is compiled to a file, so the forms run once. That is at once if they are for expansion
/// alone, or if the later forms of a library or a program would be expanded before they had run.
pub(super) fn eval_when(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    let [situations, ref forms @ ..] = form.operands[..] else { return Err(form.malformed()) };
    let situations = form.list("a list of situations", situations)?;
    let has = |names: &[&str]| situations.iter().any(|it| names.iter().any(|name| it.is(name)));
    let forms = forms.iter().copied().cloned();
    let is_for_run = has(&["eval", "load", "revisit"]);
    let would_wait = this.nesting == 0 && !Rc::ptr_eq(&this.top, &this.world.interaction);
    Ok(if has(&["expand", "compile", "visit"]) && (would_wait || !is_for_run) {
        let meta = |it| Syntax::cons(Special::keyword("meta", form.span), it, form.span);
        forms.map(meta).collect()
    } else {
        forms.filter(|_| is_for_run).collect()
    })
}
