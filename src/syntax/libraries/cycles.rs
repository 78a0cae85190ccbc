//! Modules of Guile that import each other.
//!
//! Invariant: a module that is imported while it is being expanded gives only variables, which get
//! their values when its body runs. So the importer's procedures can use them, and its body cannot.

use std::rc::Rc;

use super::Name;
use crate::runtime::Span;
use crate::syntax::binding::{Binding, Status, TopLevel};
use crate::syntax::datum::Syntax;
use crate::syntax::error::Result;
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::Identifier;

pub(super) struct OpenModule {
    pub name: Name,
    pub top: Rc<TopLevel>,
    pub forms: Vec<Syntax>,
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

impl Expansion<'_> {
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
            && matches!(entry.status, Status::Defined | Status::Awaited)
        {
            return Ok(entry.binding.clone());
        }
        let variable = Binding::Variable(self.new_global(top, name, span)?);
        Ok(top.enter(name, variable, Status::Awaited).binding)
    }
}
