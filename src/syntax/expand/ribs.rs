//! Entering and leaving scopes, and binding identifiers in their ribs.
//!
//! Invariant: the ribs around the form in hand are *open*, and an index lists each identifier's
//! bindings in them. So finding one takes no walk, however deep the form lies.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Expansion;
use super::specials::Use;
use crate::runtime::Span;
use crate::syntax::binders::Binder;
use crate::syntax::binding::{Binding, Variable};
use crate::syntax::error::{Result, malformed};
use crate::syntax::holdings::suspect_rib;
use crate::syntax::identifier::{Identifier, Origin};
use crate::syntax::scope::{Local, Rib, RibKind, Scope};

#[derive(Default)]
pub(super) struct Ribs {
    /// From the outermost in.
    open: Vec<Rc<Rib>>,
    /// The depths of the open ribs that bind each identifier, in order.
    index: FxHashMap<Identifier, SmallVec<[u32; 2]>>,
}

/// How many ribs stay open when a scope closes.
#[derive(Clone, Copy)]
pub struct Depth(pub usize);

impl Ribs {
    fn is_open(&self, rib: &Rib) -> bool {
        self.open.get(rib.depth - 1).is_some_and(|open| std::ptr::eq(&**open, rib))
    }

    /// The binding of `identifier` in `rib`, or in the nearest rib around it that has one.
    pub fn find(&self, rib: &Rib, identifier: &Identifier) -> Option<Local> {
        for rib in rib.chain() {
            if self.is_open(rib) {
                let depths = self.index.get(identifier)?;
                let in_sight = &depths[..depths.partition_point(|&it| it as usize <= rib.depth)];
                return self.open[*in_sight.last()? as usize - 1].get(identifier);
            }
            if let Some(local) = rib.get(identifier) {
                return Some(local);
            }
        }
        None
    }

    fn close_to(&mut self, depth: usize) {
        for rib in self.open.drain(depth..).rev() {
            for identifier in rib.table.borrow().keys() {
                self.index.get_mut(identifier).and_then(SmallVec::pop);
            }
        }
    }
}

impl Expansion<'_> {
    pub(super) fn scope(&self) -> Scope {
        Scope { top: self.top.clone(), rib: self.ribs.open.last().cloned() }
    }

    pub(super) fn depth(&self) -> Depth {
        Depth(self.ribs.open.len())
    }

    /// The depth of the innermost rib that holds local variables, or 0.
    pub(super) fn local_depth(&self) -> usize {
        self.ribs.open.last().map_or(0, |rib| rib.local_depth)
    }

    /// Whether a definition here makes a global: it stands at top level, or right inside `meta`.
    pub(super) fn is_at_top(&self) -> bool {
        self.local_depth() <= self.floor
    }

    pub(super) fn open_scope(&mut self) -> Depth {
        self.open_rib(RibKind::Local)
    }

    pub(super) fn open_rib(&mut self, kind: RibKind) -> Depth {
        let before = self.depth();
        self.ribs.open.push(Rib::new(kind, self.ribs.open.last().cloned()));
        before
    }

    pub(super) fn close_scopes(&mut self, Depth(depth): Depth) {
        self.ribs.close_to(depth);
    }

    /// Goes to any scope, also to one that has been closed.
    pub(super) fn enter(&mut self, scope: &Scope) {
        self.top.clone_from(&scope.top);
        let ribs = &mut self.ribs;
        let around = std::iter::successors(scope.rib.as_ref(), |rib| rib.parent.as_ref());
        let closed: Vec<_> = around.take_while(|rib| !ribs.is_open(rib)).collect();
        ribs.close_to(scope.rib.as_ref().map_or(0, |rib| rib.depth) - closed.len());
        for rib in closed.into_iter().rev() {
            for identifier in rib.table.borrow().keys() {
                ribs.index.entry(identifier.clone()).or_default().push(rib.depth as u32);
            }
            ribs.open.push(rib.clone());
        }
    }

    /// The rib in which a definition that stands here binds `identifier`, if not the top level.
    pub(super) fn defining_rib(&self, identifier: &Identifier) -> Option<Rc<Rib>> {
        self.ribs.open.iter().rfind(|rib| rib.takes(identifier)).cloned()
    }

    /// Binds `identifier` in the innermost rib.
    pub(super) fn bind(
        &mut self,
        identifier: &Identifier,
        binding: Binding,
        span: Span,
    ) -> Result<()> {
        let rib = self.ribs.open.last().expect("a rib is open").clone();
        self.bind_in(&rib, identifier, binding, span)
    }

    pub(super) fn bind_in(
        &mut self,
        rib: &Rc<Rib>,
        identifier: &Identifier,
        binding: Binding,
        span: Span,
    ) -> Result<()> {
        if let Some(Local::Bound(_)) = self.rebind(rib, identifier, Local::Bound(binding)) {
            let message = format!("`{identifier}` is bound twice in one scope");
            return Err(malformed(span, message).into());
        }
        Ok(())
    }

    /// Binds `identifier` in an open rib, and gives the binding that it had there.
    pub(super) fn rebind(
        &mut self,
        rib: &Rc<Rib>,
        identifier: &Identifier,
        local: Local,
    ) -> Option<Local> {
        let may_reach_rib = match &local {
            Local::Bound(Binding::Variable(variable)) => variable.global.is_some(),
            Local::Bound(binding) => matches!(binding, Binding::Macro(_) | Binding::Module(_)),
            Local::Imported(_) => false,
        };
        if may_reach_rib {
            suspect_rib(self.rt(), rib);
        }
        if let Origin::Renamed { original, is_kept: true, .. } = identifier.origin() {
            suspect_rib(self.rt(), rib);
            self.rebind(rib, original, local.clone());
        }
        let before = rib.insert(identifier, local);
        if before.is_none() {
            let depths = self.ribs.index.entry(identifier.clone()).or_default();
            depths
                .insert(depths.partition_point(|&it| (it as usize) < rib.depth), rib.depth as u32);
        }
        before
    }

    /// The innermost rib that is not a `let-syntax`'s.
    pub(super) fn body_rib(&self) -> Option<&Rc<Rib>> {
        self.ribs.open.iter().rfind(|rib| !matches!(rib.kind, RibKind::Keywords))
    }

    /// A variable that lives in the innermost local rib.
    pub(super) fn new_local(&self, name: Rc<str>) -> Variable {
        let variable = Variable::local(name);
        variable.home.get_or_init(|| Rc::downgrade(&self.ribs.open[self.local_depth() - 1]));
        variable
    }

    /// The same, for a variable that `identifier` is about to name.
    pub(super) fn named_local(&self, identifier: &Identifier) -> Variable {
        let variable = self.new_local(identifier.name().clone());
        variable.is_written.set(matches!(identifier.origin(), Origin::Written));
        variable
    }

    /// Notes for later advice that `form` binds a variable, if the user has written that at `place`.
    pub(super) fn note_binder(
        &self,
        variable: &Variable,
        place: Span,
        form: Span,
        keyword: &'static str,
    ) {
        if variable.is_written.get()
            && place.is_users()
            && place.source == form.source
            && let Some(source) = self.world.sources.get(place.source)
        {
            let binder = Binder { name: variable.name.clone(), place, form, keyword };
            source.binders.note(binder, source.text.len());
        }
    }

    pub(super) fn bind_variable(
        &mut self,
        form: &Use,
        identifier: &Identifier,
        span: Span,
    ) -> Result<Variable> {
        let variable = self.named_local(identifier);
        self.note_binder(&variable, span, form.span, form.special.name);
        self.bind(identifier, Binding::Variable(variable.clone()), span)?;
        Ok(variable)
    }

    /// Refuses a local variable that does not exist when the code in hand runs.
    pub(super) fn check_in_reach(&self, variable: &Variable, name: &str, span: Span) -> Result<()> {
        let Some(home) = variable.home.get() else { return Ok(()) };
        let (fault, help) = match home.upgrade().filter(|rib| self.ribs.is_open(rib)) {
            Some(rib) if rib.depth > self.floor => return Ok(()),
            Some(_) => (
                "has no value yet when this macro's transformer runs",
                "define it inside the transformer, or at top level",
            ),
            None => (
                "is used outside the scope of its binding",
                "a macro's output cannot use a variable of its transformer; `with-syntax` or #, \
                 puts the value there",
            ),
        };
        Err(malformed(span, format!("`{name}` {fault}")).with_help(help).into())
    }
}
