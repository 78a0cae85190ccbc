//! Chez's modules, and the forms that bring names into a body or out of it.

use std::rc::Rc;

use super::body::Ending;
use super::specials::Use;
use super::{Body, Expansion};
use crate::runtime::Span;
use crate::runtime::heap::{Census, Holder};
use crate::syntax::binding::{Binding, Status, TopKind};
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::libraries::{Filters, ImportSet};
use crate::syntax::passes::TermId;
use crate::syntax::scope::{Local, Property, RibKind, Scope};

pub struct Module {
    name: Identifier,
    exports: Vec<(Identifier, Binding)>,
    properties: Vec<Property>,
}

impl Holder for Module {
    fn holdings(&self, census: &mut Census) {
        census.add(&self.name);
        census.add_all(self.exports.iter().map(|(name, _)| name));
        census.add_all(self.exports.iter().map(|(_, binding)| binding));
        census.add_all(&self.properties);
    }
}

impl Expansion<'_> {
    /// What `name`, a part of `form`, is bound to.
    pub(super) fn bound(&mut self, form: &Use, name: &Syntax) -> Result<Binding> {
        let identifier = form.identifier(name)?;
        let unbound = || malformed(name.span, format!("`{identifier}` is not bound")).into();
        self.binding(identifier, name.span)?.ok_or_else(unbound)
    }

    /// Scans the forms inside `form` as a part of `body`. `ending` is what is known of the last.
    pub(super) fn scan_inside(
        &mut self,
        form: &Use,
        forms: &[&Syntax],
        ending: Ending,
        body: &mut Body,
    ) -> Result<()> {
        self.nested(form.span, |this| this.scan_all(forms, ending, body))
    }

    fn module_named(&self, form: &Syntax) -> Option<Rc<Module>> {
        match self.referent(form.as_identifier()?, &self.scope()).binding()? {
            Binding::Module(module) => Some(module.clone()),
            _ => None,
        }
    }

    /// Gives a binding another name where `body` stands, in place of any that it has imported.
    fn add_name(
        &mut self,
        name: &Identifier,
        binding: Binding,
        span: Span,
        body: &mut Body,
    ) -> Result<()> {
        match self.defining_rib(name) {
            Some(rib) => _ = self.rebind(&rib, name, Local::Bound(binding)),
            None => self.define_keyword(name, binding, span, body)?,
        }
        Ok(())
    }

    /// Sees to it that a later definition of `name` at top level does not change the module in
    /// hand, which has exported it there.
    fn keep_inside(&mut self, name: &Identifier, binding: &Binding) {
        let Some(rib) = self.scope().rib.filter(|_| self.defining_rib(name).is_none()) else {
            return;
        };
        self.rebind(&rib, name, Local::Bound(binding.clone()));
        if self.is_lenient() && matches!(binding, Binding::Variable(_)) {
            self.top.enter(name, binding.clone(), Status::Aliased);
        }
    }

    /// The exports are seen by code that was written where the module's name in `import` was.
    fn import_module(
        &mut self,
        module: &Module,
        (name, layers): (&Syntax, Vec<&Syntax>),
        body: &mut Body,
    ) -> Result<()> {
        let (filters, importer) = (Filters::parse(self.rt(), &layers)?, name.as_identifier());
        for (export, binding) in &module.exports {
            let inner = export.external_name(self.rt());
            let Some(outer) = filters.outer_name(inner.clone()) else { continue };
            let root = if outer == inner {
                export.root().clone()
            } else {
                Identifier::from_external_name(self.rt(), &outer)
            };
            let is_in_view = module.name.lend_marks(export.root().clone()) == *export;
            let marks = importer.filter(|_| is_in_view).unwrap_or(export);
            self.add_name(&marks.lend_marks(root), binding.clone(), name.span, body)?;
            let properties = module.properties.iter().filter(|it| it.bindings[0] == *binding);
            properties.for_each(|it| self.attach(it.clone()));
        }
        Ok(())
    }

    /// A top level that holds nothing but one import set. Its libraries run before this unit.
    pub(super) fn imported_apart(&mut self, set: &Syntax) -> Result<Scope> {
        let (here, apart) = (self.scope(), Scope::of(self.world.new_top(TopKind::Sealed)));
        self.top = apart.top.clone();
        let imported = self.import_set(set);
        self.top = here.top;
        self.top.needs.borrow_mut().extend(apart.top.needs.take());
        imported.map(|()| apart)
    }

    /// `name`, as it would be if it stood in `scope`.
    pub(super) fn seen_in(&self, scope: &Scope, name: &Identifier, span: Span) -> Syntax {
        Syntax::identifier(name.root().renamed(&self.world.new_mark(), scope), span)
    }

    fn import_into_rib(&mut self, form: &Use, set: &Syntax, body: &mut Body) -> Result<()> {
        let apart = self.imported_apart(set)?;
        let (library, _) = ImportSet::peel(set, |_| false);
        let importer = library.items().filter_map(Syntax::as_identifier).last();
        let names = apart.top.imports.borrow()[0].names(self.world, self.rt())?;
        for name in names {
            let root = Identifier::from_external_name(self.rt(), &name);
            let name = importer.map_or(root.clone(), |it| it.lend_marks(root));
            match self.defining_rib(&name) {
                Some(rib) => _ = self.rebind(&rib, &name, Local::Imported(apart.top.clone())),
                None => {
                    let binding = self.bound(form, &self.seen_in(&apart, &name, set.span))?;
                    self.define_keyword(&name, binding, set.span, body)?;
                }
            }
        }
        Ok(())
    }
}

/// As Chez has it, `import` may stand in any body, and may name a module.
pub(super) fn import(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    for set in &form.operands {
        let peeled = ImportSet::peel(set, |name| this.module_named(name).is_some());
        match (this.module_named(peeled.0), this.defining_rib(&Identifier::new("import"))) {
            (Some(module), _) => this.import_module(&module, peeled, body)?,
            (None, Some(_)) => this.import_into_rib(form, set, body)?,
            (None, None) => {
                this.check_at_program_top("import", form.span)?;
                this.import_set(set)?;
            }
        }
    }
    Ok(())
}

pub(super) fn export(this: &mut Expansion, form: &Use) -> Result<Vec<Syntax>> {
    this.export(form.whole).map(|()| Vec::new())
}

pub(super) fn library(this: &mut Expansion, form: &Use, _: &mut Body) -> Result<()> {
    this.check_at_program_top("library", form.span)?;
    this.define_library(form.whole, this.top.dialect.get())
}

pub(super) fn module(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let name = form.operands.first().and_then(|name| name.as_identifier());
    let [interface, ref forms @ ..] = form.operands[usize::from(name.is_some())..] else {
        return Err(form.malformed());
    };
    // `(keyword helper ...)` also names what a macro needs, which is in its reach anyway.
    let specs = form.list("a list of exports", interface)?;
    let specs = specs.into_iter().map(|spec| spec.as_pair().map_or(spec, |pair| &pair.car));
    let listed: Vec<_> =
        specs.map(|it| Ok((form.identifier(it)?.clone(), it.clone()))).collect::<Result<_>>()?;
    let passed_out = listed.iter().filter(|_| name.is_none()).map(|(it, _)| it.clone());
    let depth = this.open_rib(RibKind::Module(passed_out.collect()));
    let outer = std::mem::take(&mut this.exports);
    this.scan_inside(form, forms, Ending::Unknown, body)?;
    let declared = std::mem::replace(&mut this.exports, outer).names.into_iter();
    let declared = declared.map(|export| {
        let outer = Identifier::from_external_name(this.rt(), &export.outer);
        (export.inner.lend_marks(outer), Syntax::identifier(export.inner, export.span))
    });
    let declared: Vec<_> = declared.collect();
    let (passed_count, mut exports) = (if name.is_none() { listed.len() } else { 0 }, Vec::new());
    for (outer, inner) in listed.into_iter().chain(declared) {
        exports.push((outer, this.bound(form, &inner)?));
    }
    exports[..passed_count].iter().for_each(|(name, binding)| this.keep_inside(name, binding));
    let properties = this.properties_of(&exports);
    this.close_scopes(depth);
    match name {
        Some(name) => {
            let module = Rc::new(Module { name: name.clone(), exports, properties });
            this.define_keyword(name, Binding::Module(module), form.span, body)
        }
        None => {
            properties.into_iter().for_each(|it| this.attach(it));
            (exports.into_iter().skip(passed_count))
                .try_for_each(|(name, binding)| this.add_name(&name, binding, form.span, body))
        }
    }
}

pub(super) fn alias(this: &mut Expansion, form: &Use, body: &mut Body) -> Result<()> {
    let [new, old] = form.operands[..] else { return Err(form.malformed()) };
    let binding = this.declared(form.identifier(old)?, old.span)?;
    this.define_keyword(form.identifier(new)?, binding, new.span, body)
}

/// `#%car`: what `(chezscheme)` means by a name, whatever the program has made of it.
pub(super) fn primitive(this: &mut Expansion, form: &Use) -> Result<TermId> {
    let ([name] | [_, name]) = form.operands[..] else { return Err(form.malformed()) };
    let chez = Syntax::identifier(Identifier::new("chezscheme"), form.span);
    let apart = this.imported_apart(&chez)?;
    this.expression(&this.seen_in(&apart, form.identifier(name)?, name.span))
}
