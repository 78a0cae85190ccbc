//! `import`, and its sets: a library seen through `only`, `except`, `prefix` and `rename`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::site::Site;
use super::{Contents, Library, Name};
use crate::runtime::{Runtime, Span};
use crate::syntax::binding::Status;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::expander::World;
use crate::syntax::identifier::Origin;

pub struct ImportSet {
    pub(super) library: Rc<Library>,
    /// From the innermost out.
    filters: Vec<Filter>,
}

enum Filter {
    Only(FxHashSet<Rc<str>>),
    Except(FxHashSet<Rc<str>>),
    Prefix(Rc<str>),
    /// Each old name with its new one.
    Rename(Vec<[Rc<str>; 2]>),
}

impl ImportSet {
    /// `layers` are the filters that `peel` gives.
    pub(super) fn parse(
        world: &World,
        rt: &Runtime,
        library: Rc<Library>,
        layers: &[&Syntax],
    ) -> Result<ImportSet> {
        let mut set = ImportSet { library, filters: Vec::new() };
        for layer in layers.iter().rev() {
            let (filter, mentioned) = Filter::parse(layer).ok_or_else(|| misshapen(layer))?;
            // A bundled library is trusted, since a check would open what it imports.
            for name in mentioned.into_iter().filter(|_| layer.span.is_users()) {
                let identifier = name.as_identifier().expect("the filter has taken its name");
                if set.site(world, rt, identifier.name())?.is_none() {
                    let message =
                        format!("this import of {} has no `{identifier}`", set.library.name);
                    return Err(malformed(name.span, message).into());
                }
            }
            set.filters.push(filter);
        }
        Ok(set)
    }

    /// The library's name in an import set, and the filters around it from the outermost in.
    pub(super) fn peel(mut form: &Syntax) -> Result<(Name, Span, Vec<&Syntax>)> {
        let mut layers = Vec::new();
        while let Some(inner) = form.items().nth(1).filter(|inner| inner.as_pair().is_some())
            && form.head().is_some_and(|head| {
                matches!(&**head.name(), "only" | "except" | "prefix" | "rename")
            })
        {
            layers.push(std::mem::replace(&mut form, inner));
        }
        // R6RS puts a version at the end, and its libraries deserve a better message than that.
        if form.starts_with("rnrs") {
            let parts: Vec<_> = form.items().filter(|part| !part.is_list()).cloned().collect();
            return Ok((
                Name::parse(&Syntax::list(parts.into_iter(), form.span))?,
                form.span,
                layers,
            ));
        }
        Ok((Name::parse(form)?, form.span, layers))
    }

    pub(super) fn site(&self, world: &World, rt: &Runtime, name: &str) -> Result<Option<Site>> {
        match self.filters.iter().try_rfold(name, |name, filter| filter.inner_name(name)) {
            Some(name) => self.library.site(world, rt, name),
            None => Ok(None),
        }
    }

    /// The names that it brings in.
    pub fn names(&self, world: &World, rt: &Runtime) -> Result<Vec<Rc<str>>> {
        let through =
            |name| self.filters.iter().try_fold(name, |name, filter| filter.outer_name(name));
        Ok(self.library.names(world, rt)?.into_iter().filter_map(through).collect())
    }
}

impl Filter {
    /// Also gives the names that the inner set must have.
    fn parse(form: &Syntax) -> Option<(Filter, Vec<&Syntax>)> {
        let name = |part: &Syntax| part.as_identifier().map(|identifier| identifier.name().clone());
        let operands = form.as_list()?.split_off(2);
        let names = || operands.iter().copied().map(name).collect::<Option<_>>();
        Some(match (&**form.head()?.name(), &operands[..]) {
            ("only", _) => (Filter::Only(names()?), operands),
            ("except", _) => (Filter::Except(names()?), operands),
            ("prefix", [prefix]) => (Filter::Prefix(name(prefix)?), Vec::new()),
            ("rename", _) => {
                let pairs: Vec<[&Syntax; 2]> =
                    operands.iter().map(|p| p.as_array()).collect::<Option<_>>()?;
                let renamings = pairs.iter().map(|[old, new]| Some([name(old)?, name(new)?]));
                (
                    Filter::Rename(renamings.collect::<Option<_>>()?),
                    pairs.iter().map(|p| p[0]).collect(),
                )
            }
            _ => return None,
        })
    }

    fn inner_name<'n>(&'n self, name: &'n str) -> Option<&'n str> {
        match self {
            Filter::Only(names) => names.contains(name).then_some(name),
            Filter::Except(names) => (!names.contains(name)).then_some(name),
            Filter::Prefix(prefix) => name.strip_prefix(&**prefix),
            Filter::Rename(pairs) => match pairs.iter().find(|[_, new]| **new == *name) {
                Some([old, _]) => Some(old),
                None => pairs.iter().all(|[old, _]| **old != *name).then_some(name),
            },
        }
    }

    fn outer_name(&self, name: Rc<str>) -> Option<Rc<str>> {
        match self {
            Filter::Only(_) | Filter::Except(_) => self.inner_name(&name).is_some().then_some(name),
            Filter::Prefix(prefix) => Some(format!("{prefix}{name}").into()),
            Filter::Rename(pairs) => Some(
                pairs.iter().find(|[old, _]| *old == name).map_or(name, |[_, new]| new.clone()),
            ),
        }
    }
}

fn misshapen(form: &Syntax) -> Error {
    malformed(form.span, "malformed import set")
        .with_help("write (only set name ...), (except set name ...), (prefix set name) or (rename set (old new) ...)")
        .into()
}

impl Expansion<'_> {
    /// An `import` declaration.
    pub fn import(&mut self, form: &Syntax) -> Result<()> {
        let Some(parts) = form.as_list() else { return Err(misshapen(form)) };
        parts[1..].iter().try_for_each(|set| self.import_set(set))
    }

    pub fn import_set(&mut self, form: &Syntax) -> Result<()> {
        let (name, span, layers) = ImportSet::peel(form)?;
        let library = self.find_library(&name, span)?;
        let is_users = matches!(library.contents, Contents::User { .. });
        let set = ImportSet::parse(self.world, self.rt(), library.clone(), &layers)?;
        if self.top.is_interaction() {
            // An import overrides what was there, but a cell that hides a bundled name stays.
            self.top.table.borrow_mut().retain(|identifier, entry| {
                !matches!(identifier.origin(), Origin::Written)
                    || !is_users && matches!(entry.status, Status::Copied(_))
                    || !matches!(set.site(self.world, self.rt(), identifier.name()), Ok(Some(_)))
            });
        }
        if is_users {
            self.top.needs.borrow_mut().push_back(library);
        }
        self.top.imports.borrow_mut().push(set);
        Ok(())
    }
}
