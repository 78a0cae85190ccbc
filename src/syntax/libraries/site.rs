//! The way from a name, through imports and exports, to the top level that defines it.
//!
//! Invariant: finding a site expands nothing. Only `fetch` asks for a bundled definition.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Contents, ImportSet, Library, Name};
use crate::runtime::{Runtime, Span};
use crate::syntax::binding::{Binding, Entry, Status, TopKind, TopLevel};
use crate::syntax::core::deeper;
use crate::syntax::error::{Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::expander::World;
use crate::syntax::identifier::{Identifier, Origin};

/// What a name refers to.
pub enum Denotation {
    Bound(Binding),
    /// A bundled definition, which nothing may have needed yet.
    In(Rc<TopLevel>, Identifier),
}

impl Denotation {
    /// The same, by its binding if it has one yet.
    pub(super) fn by_binding(self) -> Denotation {
        let Denotation::In(top, identifier) = &self else { return self };
        let known = top.table.borrow().get(identifier).map(|entry| entry.binding.clone());
        known.map_or(self, Denotation::Bound)
    }

    pub fn is_bundled(&self) -> bool {
        match self {
            Denotation::Bound(binding) => binding.is_bundled(),
            Denotation::In(..) => true,
        }
    }
}

impl PartialEq for Denotation {
    fn eq(&self, other: &Denotation) -> bool {
        match (self, other) {
            (Denotation::Bound(a), Denotation::Bound(b)) => a == b,
            (Denotation::In(top, a), Denotation::In(other, b)) => Rc::ptr_eq(top, other) && a == b,
            _ => false,
        }
    }
}

impl Library {
    pub fn site(&self, world: &World, rt: &Runtime, name: &str) -> Result<Option<Denotation>> {
        let interface = match &self.contents {
            Contents::Primitives => {
                return Ok((world.bundle.primitive)(name)
                    .map(Binding::Primitive)
                    .map(Denotation::Bound));
            }
            Contents::Specials(specials) => {
                let special = specials.iter().find(|special| special.name == name);
                return Ok(special.map(Binding::Special).map(Denotation::Bound));
            }
            Contents::Bundled(text) if !world.libraries.may_export(text.position, name) => {
                return Ok(None);
            }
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
) -> Result<Option<Denotation>> {
    Ok(visible_site(world, rt, top, identifier, span)?.map(|(site, _)| site))
}

/// Whether the program has defined or imported `identifier` itself.
pub fn is_explicit(world: &World, rt: &Runtime, top: &Rc<TopLevel>, name: &Identifier) -> bool {
    matches!(explicit_site(world, rt, top, name, Span::NONE), Ok(Some(_)))
}

/// Also gives whether the name is an extra: one that the program's own Scheme may lack, and that
/// the program may thus be about to define.
fn visible_site(
    world: &World,
    rt: &Runtime,
    top: &Rc<TopLevel>,
    identifier: &Identifier,
    span: Span,
) -> Result<Option<(Denotation, bool)>> {
    let explicit = explicit_site(world, rt, top, identifier, span)?;
    if explicit.is_some() || !top.is_interaction() {
        return Ok(explicit.map(|site| (site, false)));
    }
    let (libraries, name) = (&world.libraries, &identifier.external_name(rt));
    let dialect =
        top.dialect.get().and_then(|it| libraries.built_in(&Name::from_path(it.library()?)));
    if let Some(site) = dialect.map(|it| it.site(world, rt, name)).transpose()?.flatten() {
        return Ok(Some((site, false)));
    }
    for library in libraries.public_exporters(name) {
        if let Some(site) = library.site(world, rt, name)? {
            return Ok(Some((site, !library.name.is_standard())));
        }
    }
    Ok(None)
}

fn explicit_site(
    world: &World,
    rt: &Runtime,
    top: &Rc<TopLevel>,
    identifier: &Identifier,
    span: Span,
) -> Result<Option<Denotation>> {
    let name = &identifier.external_name(rt);
    match (top.table.borrow().get(identifier), identifier.origin(), &top.kind) {
        (.., TopKind::Bundled(definitions)) if definitions.find(rt, name)?.is_some() => {
            return Ok(Some(Denotation::In(top.clone(), identifier.clone())));
        }
        (Some(Entry { binding, status }), ..) if status.is_own() => {
            return Ok(Some(Denotation::Bound(binding.clone())));
        }
        // A macro may export what its own template names.
        (_, Origin::Renamed { original, scope, .. }, _) => {
            return deeper(|| site(world, rt, &scope.top, original, span));
        }
        _ => {}
    }
    let imports = top.imports.borrow();
    let mut found: Option<(Denotation, &Name)> = None;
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

/// Asks `find` about the top level of each user's library through which one of `sets` has `name`,
/// the nearest first.
pub fn find_along_imports<T>(
    sets: &[ImportSet],
    name: &str,
    find: &impl Fn(&TopLevel) -> Option<T>,
) -> Option<T> {
    sets.iter().rev().find_map(|set| {
        let Contents::User { interface, .. } = &set.library.contents else { return None };
        let (name, top) = (set.inner_name(name)?, &interface.top);
        deeper(|| match interface.exports.get(name) {
            Some(inner) => {
                find(top).or_else(|| find_along_imports(&top.imports.borrow(), inner.name(), find))
            }
            None => find_along_imports(&interface.reexports, name, find),
        })
    })
}

/// The name under which a bundled library has given what `identifier` means in the user's `top`, before
/// any renaming. It is `None` if an `alias` or a module has hidden the way there.
pub fn bundled_name(rt: &Runtime, top: &Rc<TopLevel>, identifier: &Identifier) -> Option<Rc<str>> {
    fn through(world: &World, rt: &Runtime, set: &ImportSet, name: &str) -> Option<Rc<str>> {
        let name = set.inner_name(name)?;
        let Contents::User { interface, .. } = &set.library.contents else {
            return Some(name.into());
        };
        deeper(|| match interface.exports.get(name) {
            Some(inner) => bundled_name(rt, &interface.top, inner),
            None => through(
                world,
                rt,
                interface.reexports.iter().find(|it| it.has(world, rt, name))?,
                name,
            ),
        })
    }
    let (world, name) = (top.world.upgrade()?, identifier.name());
    let is_alias =
        top.table.borrow().get(identifier).is_some_and(|it| it.status == Status::Aliased);
    if is_alias || top.is_bundled() || !matches!(identifier.origin(), Origin::Written) {
        return None;
    }
    match top.imports.borrow().iter().rfind(|set| set.has(&world, rt, name)) {
        Some(set) => through(&world, rt, set, name),
        None => top.is_interaction().then(|| name.clone()),
    }
}

/// Looks for a name that the table of `top` lacks. An ambiguous one counts as unbound.
pub fn peek(rt: &Runtime, top: &Rc<TopLevel>, identifier: &Identifier) -> Option<Denotation> {
    let world = top.world.upgrade().filter(|_| matches!(identifier.origin(), Origin::Written))?;
    let (site, is_extra) = visible_site(&world, rt, top, identifier, Span::NONE).ok()??;
    let site = site.by_binding();
    if let (Denotation::Bound(binding), false) = (&site, is_extra) {
        top.enter(identifier, binding.clone(), Status::Imported);
    }
    Some(site)
}

impl Expansion<'_> {
    /// Looks for a name that the table of `top` lacks, and enters it there if it is found.
    pub fn fetch(
        &mut self,
        top: &Rc<TopLevel>,
        identifier: &Identifier,
        span: Span,
    ) -> Result<Option<Entry>> {
        let Some((site, is_extra)) = visible_site(self.world, self.rt(), top, identifier, span)?
        else {
            return Ok(None);
        };
        let binding = self.binding_at(site)?;
        if let Some(own) = top.table.borrow().get(identifier) {
            return Ok(Some(own.clone()));
        }
        Ok(Some(if is_extra && binding.is_keyword() {
            let variable = Binding::Variable(self.new_global(top, identifier, span)?);
            top.enter(identifier, variable, Status::Copied(binding))
        } else {
            top.enter(identifier, binding, Status::Imported)
        }))
    }

    /// What the bundled library at `path` exports as `name`, for syntax that is written in Rust.
    pub fn bundled(&mut self, path: &'static str, name: &str) -> Result<Binding> {
        let library = self.world.libraries.built_in(&Name::from_path(path));
        let site = library.expect("a bundled library").site(self.world, self.rt(), name)?;
        self.binding_at(site.expect("one of its exports"))
    }

    fn binding_at(&mut self, site: Denotation) -> Result<Binding> {
        match site.by_binding() {
            Denotation::Bound(binding) => Ok(binding),
            Denotation::In(top, identifier) => {
                self.demand(&top, identifier.name())?;
                Ok(top.table.borrow()[&identifier].binding.clone())
            }
        }
    }
}
