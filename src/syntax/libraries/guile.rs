//! Guile's `define-module`, which gives the forms that follow it a top level of their own.
//!
//! Invariant: two modules never share a top level. An imported module is expanded whole, as other
//! libraries are. One that a script declares runs a form at a time, and is a library once it is left.

use std::rc::Rc;

use super::{Body, Contents, Exports, Interface, Libraries, Library, Name};
use crate::runtime::Runtime;
use crate::syntax::binding::{TopKind, TopLevel};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::expander::World;

/// The module that `form` declares, going by its spelling.
pub fn declared_module(form: &Syntax) -> Option<Name> {
    let name = form.items().nth(1).filter(|_| form.starts_with("define-module"))?;
    Name::parse(name).ok()
}

/// The forms of a script from one `define-module` to the next, while they run.
pub struct Section {
    pub name: Name,
    pub top: Rc<TopLevel>,
    /// What they have exported so far.
    pub exports: Exports,
}

impl Section {
    /// Goes back to the module `name`, if there is one.
    pub fn again(world: &World, name: &Name) -> Option<Section> {
        let top = world.libraries.users.borrow().get(name)?.users_top()?;
        top.is_interaction().then(|| Section {
            name: name.clone(),
            top,
            exports: Exports::default(),
        })
    }

    pub fn first(world: &World, rt: &Runtime, name: Name) -> Section {
        let top = world.new_library_top(rt, &name, TopKind::Interaction);
        Section { name, top, exports: Exports::default() }
    }

    /// Makes a library of the module.
    pub fn end(self, world: &World) {
        let Section { name, top, exports: added } = self;
        world.libraries.running_modules.borrow_mut().retain(|it| !Rc::ptr_eq(&it.top, &top));
        let earlier = world.libraries.users.borrow().get(&name).cloned();
        let (mut exports, mut reexports) = match earlier.as_ref().map(|it| &it.contents) {
            Some(Contents::User { interface: it, .. }) if Rc::ptr_eq(&it.top, &top) => {
                (it.exports.clone(), it.reexports.clone())
            }
            _ => Default::default(),
        };
        exports.extend(added.names.into_iter().map(|it| (it.outer, it.inner)));
        reexports.extend(added.sets);
        let interface = Interface { top, exports, reexports };
        let contents = Contents::User { interface, version: Vec::new(), body: Body::ended() };
        let library = Rc::new(Library { name: name.clone(), contents });
        world.libraries.users.borrow_mut().insert(name, library);
    }
}

impl Libraries {
    /// Gives a function that makes the module which is current now the current one again.
    pub fn save_current_module(&self) -> impl Fn() {
        let saved = self.current_module.borrow().clone();
        move || self.current_module.borrow_mut().clone_from(&saved)
    }
}

impl Expansion<'_> {
    /// Defines the modules in the file that was found for `sought`. All of them run, in their order.
    pub(super) fn define_modules(&mut self, sought: &Name, forms: &[Syntax]) -> Result<()> {
        let mut headers: Vec<(usize, Name)> = forms
            .iter()
            .enumerate()
            .filter_map(|(at, it)| Some((at, declared_module(it)?)))
            .collect();
        headers.dedup_by(|later, earlier| later.1 == earlier.1);
        if let [(at, _)] = headers[..] {
            return self.define_module(sought.clone(), forms, forms[at].span);
        }
        for (index, (at, name)) in headers.iter().enumerate() {
            let span = forms[*at].span;
            if headers[..index].iter().any(|(_, earlier)| earlier == name) {
                let message = format!("a file that is imported cannot return to module {name}");
                return Err(malformed(span, message).with_help("keep its forms together").into());
            }
            let start = if index == 0 { 0 } else { *at };
            let end = headers.get(index + 1).map_or(forms.len(), |(next, _)| *next);
            self.define_module(name.clone(), &forms[start..end], span)?;
            let library = self.world.libraries.users.borrow()[name].clone();
            self.top.needs.borrow_mut().push_back(library);
        }
        Ok(())
    }
}
