//! Modules of Guile that are imported before their end: by each other, or by a file that they load.
//!
//! Invariant: a module that is imported while it is being expanded gives only variables, which get
//! their values when its body runs. So the importer's procedures can use them, and its body cannot.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{
    Body, Contents, Exports, ImportSet, Interface, Libraries, Library, Name, declared_module,
};
use crate::runtime::Span;
use crate::syntax::binding::{Binding, Status, TopKind, TopLevel};
use crate::syntax::datum::Syntax;
use crate::syntax::error::Result;
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::Identifier;

pub(super) struct OpenModule {
    pub name: Name,
    pub top: Rc<TopLevel>,
    pub forms: Vec<Syntax>,
    /// What the forms that have run so far export: each outer name, with the identifier inside.
    pub exported: FxHashMap<Rc<str>, Identifier>,
}

/// The names that a top-level form exports, going by its spelling.
fn exported_by(form: &Syntax) -> Vec<&Syntax> {
    let operands = form.items().skip(1);
    if form.starts_with("define-module") {
        let options = form.items().zip(operands);
        let lists = options.filter(|(keyword, _)| keyword.is("#:export") || keyword.is(":export"));
        lists.flat_map(|(_, names)| names.items()).collect()
    } else if form.starts_with("define-public") || form.starts_with("define*-public") {
        operands.take(1).map(|target| target.as_pair().map_or(target, |pair| &pair.car)).collect()
    } else if form.starts_with("export") {
        operands.collect()
    } else {
        Vec::new()
    }
}

impl Libraries {
    /// Lets others import the module `name` while a script runs it. `rest` starts with its header.
    pub fn open_running_module<'s>(
        &self,
        name: Name,
        top: &Rc<TopLevel>,
        rest: impl Iterator<Item = &'s Syntax>,
    ) {
        let mut is_inside = true;
        let own = rest.filter(|form| {
            is_inside = declared_module(form).map_or(is_inside, |it| it == name);
            is_inside && !exported_by(form).is_empty()
        });
        let forms = own.cloned().collect();
        let mut modules = self.running_modules.borrow_mut();
        modules.retain(|it| it.name != name);
        modules.push(OpenModule { name, top: top.clone(), forms, exported: FxHashMap::default() });
    }

    /// Notes what a form of `top` exports, if a script is running that as a module.
    pub fn note_running_exports(&self, top: &Rc<TopLevel>, exports: &Exports) {
        let mut modules = self.running_modules.borrow_mut();
        if let Some(module) = modules.iter_mut().rfind(|it| Rc::ptr_eq(&it.top, top)) {
            module
                .exported
                .extend(exports.names.iter().map(|it| (it.outer.clone(), it.inner.clone())));
        }
    }

    /// The top level of the module `name`, if a script is running it.
    pub fn running_top(&self, name: &Name) -> Option<Rc<TopLevel>> {
        self.running_modules.borrow().iter().find(|it| it.name == *name).map(|it| it.top.clone())
    }
}

impl Expansion<'_> {
    /// A library of the exports of the module `name`, if a script is running it.
    pub(super) fn running_library(&self, name: &Name, span: Span) -> Result<Option<Rc<Library>>> {
        let modules = self.world.libraries.running_modules.borrow();
        let Some(module) = modules.iter().find(|it| it.name == *name) else { return Ok(None) };
        let (top, mut exports) = (self.world.new_top(TopKind::Sealed), FxHashMap::default());
        for name in module.forms.iter().flat_map(exported_by).filter_map(Syntax::as_identifier) {
            top.enter(name, self.own_binding(&module.top, name, span)?, Status::Aliased);
            exports.insert(name.name().clone(), name.clone());
        }
        let library = |top, exports, reexports| {
            let interface = Interface { top, exports, reexports };
            let contents = Contents::User { interface, version: Vec::new(), body: Body::ended() };
            Rc::new(Library { name: name.clone(), contents })
        };
        // Spelling finds the exports that are still to come, but misses re-exports and those of macros.
        let so_far = library(module.top.clone(), module.exported.clone(), Vec::new());
        let so_far = ImportSet::parse(self.world, self.rt(), so_far, &[])?;
        Ok(Some(library(top, exports, vec![so_far])))
    }

    /// Imports the module `name` if it is still being expanded, and tells whether it is.
    pub fn import_open_module(&mut self, name: &Name, span: Span) -> Result<bool> {
        let modules = self.world.libraries.open_modules.borrow();
        let Some(OpenModule { top, forms, .. }) = modules.iter().find(|it| it.name == *name) else {
            return Ok(false);
        };
        let names = forms.iter().flat_map(exported_by).filter_map(Syntax::as_identifier);
        for name in names {
            let binding = self.own_binding(top, name, span)?;
            if !self.top.table.borrow().get(name).is_some_and(|entry| entry.status.is_own()) {
                self.top.enter(name, binding, Status::Imported);
            }
        }
        Ok(true)
    }

    /// What `top` has defined as `name`, or else the variable that it is going to define.
    fn own_binding(&self, top: &TopLevel, name: &Identifier, span: Span) -> Result<Binding> {
        if let Some(entry) = top.table.borrow().get(name)
            && matches!(entry.status, Status::Defined | Status::Awaited | Status::Copied(_))
        {
            return Ok(entry.binding.clone());
        }
        let variable = Binding::Variable(self.new_global(top, name, span)?);
        Ok(top.enter(name, variable, Status::Awaited).binding)
    }
}
