//! `define-library`.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::site::site;
use super::{Contents, Interface, Library, Name};
use crate::runtime::{ErrorKind, Span};
use crate::syntax::binding::TopKind;
use crate::syntax::core::deeper;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Result, SyntaxError, malformed};
use crate::syntax::expand::{Expansion, module_parts};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::to_core;

/// How many libraries may wait for each other. Each has its own budget and count of nesting, so only
/// this ends a macro that defines one inside another for ever.
const MAX_UNFINISHED: usize = 10_000;

/// One name of an `export` declaration.
pub(super) struct Export {
    pub outer: Rc<str>,
    pub inner: Identifier,
    span: Span,
}

fn exports(declaration: &Syntax) -> impl Iterator<Item = Result<Export>> {
    declaration.items().skip(1).map(export)
}

pub(super) fn export(spec: &Syntax) -> Result<Export> {
    let [inner, outer] = match spec.as_array() {
        Some([_, inner, outer]) if spec.starts_with("rename") => [inner, outer],
        _ => [spec, spec],
    };
    let (Some(inner), Some(outer)) = (inner.as_identifier(), outer.as_identifier()) else {
        return Err(
            malformed(spec.span, "expected a name to export, or (rename inner outer)").into()
        );
    };
    Ok(Export { outer: outer.name().clone(), inner: inner.clone(), span: spec.span })
}

impl Expansion<'_> {
    pub fn define_library(&mut self, form: &Syntax) -> Result<()> {
        let parts = form.as_list();
        let Some([_, name, declarations @ ..]) = parts.as_deref() else {
            let help = "write (define-library (name ...) (export ...) (import ...) (begin ...))";
            return Err(malformed(form.span, "malformed `define-library`").with_help(help).into());
        };
        self.add_library(Name::parse(name)?, TopKind::Strict, form.span, |inner| {
            inner.declarations(declarations)
        })
    }

    /// Makes a library of the forms of a Guile module's file. `span` is that of its header.
    pub(super) fn define_module(&mut self, name: Name, forms: &[Syntax], span: Span) -> Result<()> {
        self.add_library(name, TopKind::Interaction, span, |_| {
            let (body, names) = module_parts(forms.to_vec())?;
            Ok((body, names.iter().map(export).collect::<Result<_>>()?))
        })
    }

    /// `parts` gives the forms of the body and the exports, inside the library's own top level.
    fn add_library(
        &mut self,
        name: Name,
        kind: TopKind,
        span: Span,
        parts: impl FnOnce(&mut Expansion) -> Result<(Vec<Syntax>, Vec<Export>)>,
    ) -> Result<()> {
        let libraries = &self.world.libraries;
        if libraries.unfinished.borrow().len() == MAX_UNFINISHED {
            let message = format!("libraries wait for each other more than {MAX_UNFINISHED} deep");
            return Err(SyntaxError::new(ErrorKind::Limit, span, message).into());
        }
        let mut inner = Expansion::new(self.world, self.host, self.world.new_top(kind));
        libraries.unfinished.borrow_mut().push(name.clone());
        let contents = deeper(move || {
            let (forms, exports) = parts(&mut inner)?;
            inner.library_body(forms, exports, span)
        });
        libraries.unfinished.borrow_mut().pop();
        let library = Library { name: name.clone(), contents: contents? };
        libraries.users.borrow_mut().insert(name, Rc::new(library));
        Ok(())
    }

    /// Does the imports, and gives the forms of the body and the exports.
    fn declarations(&mut self, declarations: &[&Syntax]) -> Result<(Vec<Syntax>, Vec<Export>)> {
        let mut pending: Vec<Syntax> = declarations.iter().rev().copied().cloned().collect();
        let (mut forms, mut exported) = (Vec::new(), Vec::new());
        while let Some(declaration) = pending.pop() {
            match declaration.head().filter(|_| declaration.is_list()).map(|head| &**head.name()) {
                Some("export") => {
                    exported.extend(exports(&declaration).collect::<Result<Vec<_>>>()?)
                }
                Some("import") => self.import(&declaration)?,
                Some("begin") => forms.extend(declaration.items().skip(1).cloned()),
                Some(name @ ("include" | "include-ci")) => {
                    forms.extend(self.splice_as(name, &declaration)?)
                }
                Some("include-library-declarations") => {
                    pending.extend(self.splice_as("include", &declaration)?.into_iter().rev());
                }
                Some(name @ "cond-expand") => {
                    pending.extend(self.splice_as(name, &declaration)?.into_iter().rev());
                }
                _ => {
                    return Err(malformed(declaration.span, "expected a declaration of a library")
                        .with_help("definitions go inside (begin ...), beside (export ...) and (import ...)")
                        .into());
                }
            }
        }
        Ok((forms, exported))
    }

    fn library_body(
        mut self,
        forms: Vec<Syntax>,
        exported: Vec<Export>,
        span: Span,
    ) -> Result<Contents> {
        // An exported macro may assign a variable after the body has been handed out.
        self.top.survey.borrow_mut().add(&forms);
        self.top.survey.borrow_mut().is_open &= self.top.is_interaction();
        let root = self.top_level(forms, span)?;
        let mut exports = FxHashMap::default();
        for Export { outer, inner, span } in exported {
            if site(self.world, self.rt(), &self.top, &inner, span)?.is_none() {
                let message = format!("`{inner}` is exported, but neither defined nor imported");
                let error = malformed(span, message);
                return Err(
                    match self.top.imports.borrow().is_empty() && !self.top.is_interaction() {
                        true => error
                            .with_help("even `define` must be imported: add (import (scheme base))")
                            .into(),
                        false => error.into(),
                    },
                );
            }
            if exports.insert(outer.clone(), inner.clone()).is_some_and(|other| other != inner) {
                return Err(
                    malformed(span, format!("two bindings are exported as `{outer}`")).into()
                );
            }
        }
        let mut body = to_core(self.host.runtime(), self.tree, root);
        body.sources = self.world.sources.behind(&body.nodes);
        let body = RefCell::new(Some(body));
        let interface = Interface { top: self.top, exports, reexports: Vec::new() };
        Ok(Contents::User { interface, body })
    }
}
