//! The way from a name, through imports and exports, to the top level that defines it.
//!
//! Invariant: finding a site expands nothing. Only `fetch` asks for a bundled definition.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Contents, Library, Name};
use crate::runtime::{Runtime, Span};
use crate::syntax::binding::{Binding, Entry, Status, TopKind, TopLevel};
use crate::syntax::core::deeper;
use crate::syntax::error::{Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::expander::World;
use crate::syntax::identifier::Identifier;

/// Where a name is defined.
pub enum Site {
    BuiltIn(Binding),
    In(Rc<TopLevel>, Identifier),
}

impl PartialEq for Site {
    fn eq(&self, other: &Site) -> bool {
        match (self, other) {
            (Site::BuiltIn(a), Site::BuiltIn(b)) => a == b,
            (Site::In(top, a), Site::In(other, b)) => Rc::ptr_eq(top, other) && a == b,
            _ => false,
        }
    }
}

impl Library {
    pub fn site(&self, world: &World, rt: &Runtime, name: &str) -> Result<Option<Site>> {
        let interface = match &self.contents {
            Contents::Primitives => {
                return Ok((world.bundle.primitive)(name)
                    .map(Binding::Primitive)
                    .map(Site::BuiltIn));
            }
            Contents::Specials(specials) => {
                let special = specials.iter().find(|special| special.name == name);
                return Ok(special.map(Binding::Special).map(Site::BuiltIn));
            }
            Contents::Bundled(text) if !text.may_export(world, name) => return Ok(None),
            Contents::Bundled(text) => text.interface(world, rt, &self.name)?,
            Contents::User { interface, .. } => interface,
        };
        let Some(inner) = interface.exports.get(name) else {
            let mut sites = interface.reexports.iter().map(|set| set.site(world, rt, name));
            return sites.find_map(Result::transpose).transpose();
        };
        deeper(|| site(world, rt, &interface.top, inner, Span::NONE))
    }

    pub fn names(&self, world: &World, rt: &Runtime) -> Result<Vec<Rc<str>>> {
        let interface = match &self.contents {
            Contents::Primitives => {
                let primitives = world.bundle.primitives.iter().copied().flatten();
                return Ok(primitives.map(|primitive| primitive.name.into()).collect());
            }
            Contents::Specials(all) => return Ok(all.iter().map(|one| one.name.into()).collect()),
            Contents::Bundled(text) => text.interface(world, rt, &self.name)?,
            Contents::User { interface, .. } => interface,
        };
        let mut names: FxHashSet<_> = interface.exports.keys().cloned().collect();
        for set in &interface.reexports {
            names.extend(set.names(world, rt)?);
        }
        Ok(names.into_iter().collect())
    }
}

/// Where `identifier`, as seen in `top`, is defined.
pub(super) fn site(
    world: &World,
    rt: &Runtime,
    top: &Rc<TopLevel>,
    identifier: &Identifier,
    span: Span,
) -> Result<Option<Site>> {
    let name = identifier.name();
    let is_defined = |entry: &Entry| entry.status == Status::Defined;
    if top.table.borrow().get(identifier).is_some_and(is_defined)
        || matches!(&top.kind, TopKind::Bundled(definitions) if definitions.find(rt, name)?.is_some())
    {
        return Ok(Some(Site::In(top.clone(), identifier.clone())));
    }
    let imports = top.imports.borrow();
    let mut found: Option<(Site, &Name)> = None;
    for set in imports.iter() {
        let Some(site) = set.site(world, rt, name)? else { continue };
        match (&top.kind, &found) {
            (TopKind::Bundled(_), _) => return Ok(Some(site)),
            (TopKind::Strict | TopKind::Sealed, Some((other, from))) if *other != site => {
                let here = &set.library.name;
                let message =
                    format!("`{name}` is imported from both {from} and {here}, which differ");
                let help = format!("leave one out, as with (except {from} {name})");
                return Err(malformed(span, message).with_help(help).into());
            }
            _ => found = Some((site, &set.library.name)),
        }
    }
    Ok(found.map(|(site, _)| site))
}

impl Expansion<'_> {
    /// Looks for a name that the table of `top` lacks, and enters it there if it is found.
    pub fn fetch(
        &mut self,
        top: &Rc<TopLevel>,
        identifier: &Identifier,
        span: Span,
    ) -> Result<Option<Entry>> {
        let binding = match site(self.world, self.rt(), top, identifier, span)? {
            Some(site) => Some(self.binding_at(site)?),
            None if top.is_interaction() => self.public_binding(top, identifier.name())?,
            None => None,
        };
        let own = top.table.borrow().get(identifier).cloned();
        Ok(own.or_else(|| Some(top.enter(identifier, binding?, Status::Imported))))
    }

    /// What the bundled library at `path` exports as `name`, for syntax that is written in Rust.
    pub fn bundled(&mut self, path: &'static str, name: &str) -> Result<Binding> {
        let library = self.world.libraries.built_in(&Name::from_path(path));
        let site = library.expect("a bundled library").site(self.world, self.rt(), name)?;
        self.binding_at(site.expect("one of its exports"))
    }

    fn public_binding(&mut self, top: &TopLevel, name: &str) -> Result<Option<Binding>> {
        for library in self.world.libraries.public_exporters(&self.world.bundle, name) {
            let Some(site) = library.site(self.world, self.rt(), name)? else { continue };
            let binding = self.binding_at(site)?;
            // A program that defines `match` or `time` further down never meant the bundled macro.
            let yields = binding.is_keyword() && !library.name.is_standard();
            return Ok(Some(binding).filter(|_| !(yields && top.survey.borrow().defines(name))));
        }
        Ok(None)
    }

    fn binding_at(&mut self, site: Site) -> Result<Binding> {
        let (top, identifier) = match site {
            Site::BuiltIn(binding) => return Ok(binding),
            Site::In(top, identifier) => (top, identifier),
        };
        if !top.table.borrow().contains_key(&identifier) {
            self.demand(&top, identifier.name())?;
        }
        Ok(top.table.borrow()[&identifier].binding.clone())
    }
}
