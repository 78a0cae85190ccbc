//! `import`, and its sets: a library seen through `only`, `except`, `prefix` and `rename`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::export::gensym_parts;
use super::site::Denotation;
use super::{Contents, Library, Name};
use crate::runtime::Runtime;
use crate::syntax::binding::Status;
use crate::syntax::core::deeper;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, SyntaxError, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::expander::World;
use crate::syntax::identifier::{Identifier, Origin};

#[derive(Clone)]
pub struct ImportSet {
    pub library: Rc<Library>,
    filters: Filters,
}

/// From the innermost out.
#[derive(Clone, Default, PartialEq)]
pub struct Filters(Vec<Filter>);

#[derive(Clone, PartialEq)]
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
        let mut set = ImportSet { library, filters: Filters::default() };
        for layer in layers.iter().rev() {
            let (filter, mentioned) = Filter::parse(rt, layer).ok_or_else(|| misshapen(layer))?;
            // A bundled library is trusted, since a check would open what it imports.
            for name in mentioned.into_iter().filter(|_| layer.span.is_users()) {
                let identifier = name.as_identifier().expect("the filter has taken its name");
                if set.site(world, rt, &identifier.external_name(rt))?.is_none() {
                    let message =
                        format!("this import of {} has no `{identifier}`", set.library.name);
                    let advice = (world.bundle.advice_on_foreign)(identifier.name());
                    let error = malformed(name.span, message);
                    return Err(advice.into_iter().fold(error, SyntaxError::with_help).into());
                }
            }
            set.filters.0.push(filter);
        }
        Ok(set)
    }

    /// What an import set names, and the filters around that from the outermost in. `is_module`
    /// says whether an identifier names a module. Phases are inferred, so `for` filters nothing.
    pub fn peel(mut form: &Syntax, is_module: impl Fn(&Syntax) -> bool) -> (&Syntax, Vec<&Syntax>) {
        let mut layers = Vec::new();
        let is_set =
            |it: &&Syntax| it.as_pair().is_some() || is_module(it) || Name::is_chez_module(it);
        while let Some((head, inner)) = form.head().zip(form.items().nth(1).filter(is_set)) {
            match &**head.name() {
                "only" | "except" | "prefix" | "add-prefix" | "rename" => layers.push(form),
                "for" => {}
                "library" => return (inner, layers),
                _ => break,
            }
            form = inner;
        }
        (form, layers)
    }

    pub(super) fn site(
        &self,
        world: &World,
        rt: &Runtime,
        name: &str,
    ) -> Result<Option<Denotation>> {
        match self.inner_name(name) {
            Some(name) => self.library.site(world, rt, name),
            None => Ok(None),
        }
    }

    /// Whether it brings in `name`.
    pub fn has(&self, world: &World, rt: &Runtime, name: &str) -> bool {
        matches!(self.site(world, rt, name), Ok(Some(_)))
    }

    /// Whether it brings in `name`, with a binding that is not bundled.
    pub fn has_own(&self, world: &World, rt: &Runtime, name: &str) -> bool {
        matches!(self.site(world, rt, name), Ok(Some(site)) if !site.is_bundled())
    }

    /// What its library calls a name that it brings in.
    pub(super) fn inner_name<'n>(&'n self, name: &'n str) -> Option<&'n str> {
        self.filters.0.iter().try_rfold(name, |name, filter| filter.inner_name(name))
    }

    /// Whether it leaves nothing in sight of an earlier import of the same name.
    fn replaces(&self, world: &World, rt: &Runtime, earlier: &ImportSet) -> bool {
        if Rc::ptr_eq(&self.library, &earlier.library) {
            return self.filters == earlier.filters;
        }
        let has = |name: &Rc<str>| self.has(world, rt, name);
        self.library.name == earlier.library.name
            && earlier.names(world, rt).is_ok_and(|names| names.iter().all(has))
    }

    /// Those of its names that are gensyms, found without opening a bundled library.
    fn gensyms(&self) -> Vec<Rc<str>> {
        let mut names = Vec::new();
        if let Contents::User { interface, .. } = &self.library.contents {
            names.extend(interface.exports.keys().filter(|it| gensym_parts(it).is_some()).cloned());
            names.extend(interface.reexports.iter().flat_map(|set| deeper(|| set.gensyms())));
        }
        for filter in &self.filters.0 {
            names = names.into_iter().filter_map(|name| filter.outer_name(name)).collect();
            if let Filter::Rename(pairs) = filter {
                names.extend(pairs.iter().map(|[_, new]| new.clone()));
            }
            names.retain(|name| gensym_parts(name).is_some());
        }
        names
    }

    /// The names that it brings in.
    pub fn names(&self, world: &World, rt: &Runtime) -> Result<Vec<Rc<str>>> {
        let names = self.library.names(world, rt)?.into_iter();
        Ok(names.filter_map(|name| self.filters.outer_name(name)).collect())
    }
}

impl Filters {
    pub fn parse(rt: &Runtime, layers: &[&Syntax]) -> Result<Filters> {
        let filter =
            |layer: &&Syntax| Ok(Filter::parse(rt, layer).ok_or_else(|| misshapen(layer))?.0);
        layers.iter().rev().map(filter).collect::<Result<_>>().map(Filters)
    }

    /// What an exported name is called outside, if it gets through.
    pub fn outer_name(&self, name: Rc<str>) -> Option<Rc<str>> {
        self.0.iter().try_fold(name, |name, filter| filter.outer_name(name))
    }
}

impl Filter {
    /// Also gives the names that the inner set must have.
    fn parse<'s>(rt: &Runtime, form: &'s Syntax) -> Option<(Filter, Vec<&'s Syntax>)> {
        let name = |part: &Syntax| part.as_identifier().map(|it| it.external_name(rt));
        let operands = form.as_list()?.split_off(2);
        let names = || operands.iter().copied().map(name).collect::<Option<_>>();
        Some(match (&**form.head()?.name(), &operands[..]) {
            ("only", _) => (Filter::Only(names()?), operands),
            ("except", _) => (Filter::Except(names()?), operands),
            ("prefix" | "add-prefix", [prefix]) => (Filter::Prefix(name(prefix)?), Vec::new()),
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

    /// Finds the library of an import set. Its body will run before the code of this top level.
    pub(super) fn open_set(&mut self, form: &Syntax) -> Result<ImportSet> {
        let (reference, layers) = ImportSet::peel(form, |_| false);
        let library = self.find_library(&Name::parse(reference)?, reference.span)?;
        library.check_version(reference)?;
        if library.users_top().is_some() {
            self.top.needs.borrow_mut().push_back(library.clone());
        }
        ImportSet::parse(self.world, self.rt(), library, &layers)
    }

    pub fn import_set(&mut self, form: &Syntax) -> Result<()> {
        self.add_import(form, |_| false)
    }

    /// As Guile imports: a definition hides an import, whichever comes first.
    pub fn import_behind_definitions(&mut self, form: &Syntax) -> Result<()> {
        self.add_import(form, Status::is_own)
    }

    /// `stays` picks the entries that the import does not override.
    fn add_import(&mut self, form: &Syntax, stays: fn(&Status) -> bool) -> Result<()> {
        let set = self.open_set(form)?;
        if self.top.is_interaction() {
            // An import overrides what was there, but a cell that hides the same binding stays.
            let mut table = self.top.table.take();
            table.retain(|identifier, entry| {
                let may_go =
                    matches!(identifier.origin(), Origin::Written) && !stays(&entry.status);
                let site = may_go.then(|| set.site(self.world, self.rt(), identifier.name()));
                match site.and_then(|site| site.ok()?).map(Denotation::by_binding) {
                    Some(Denotation::Bound(it)) => {
                        !it.is_keyword() && entry.status == Status::Copied(it)
                    }
                    Some(Denotation::In(..)) => false,
                    None => true,
                }
            });
            self.top.table.replace(table);
            let mut imports = self.top.imports.take();
            imports.retain(|earlier| !set.replaces(self.world, self.rt(), earlier));
            self.top.imports.replace(imports);
            self.world.libraries.give_up_on_earlier(self.rt(), &self.top, &set.library);
        }
        let (gensyms, top) = (set.gensyms(), self.top.clone());
        top.imports.borrow_mut().push(set);
        // A use looks among the imports only for an ordinary symbol, so a gensym is entered now.
        for name in gensyms {
            let gensym = Identifier::from_external_name(self.rt(), &name);
            if top.is_interaction() {
                top.table.borrow_mut().retain(|it, entry| *it != gensym || stays(&entry.status));
            }
            self.fetch(&top, &gensym, form.span)?;
        }
        Ok(())
    }
}
