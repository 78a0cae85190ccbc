//! `define-library`, and the search for a library's file.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::import::site;
use super::{Contents, Interface, Library, Name};
use crate::runtime::{ErrorKind, Span};
use crate::syntax::advice::nearest;
use crate::syntax::binding::TopKind;
use crate::syntax::core::deeper;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, SyntaxError, malformed};
use crate::syntax::expand::{Expansion, module_parts};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::to_core;
use crate::syntax::reader::read_source;

/// One name of an `export` declaration.
pub(super) struct Export {
    pub outer: Rc<str>,
    pub inner: Identifier,
    span: Span,
}

pub(super) fn exports(declaration: &Syntax) -> impl Iterator<Item = Result<Export>> {
    declaration.items().skip(1).map(export)
}

fn export(spec: &Syntax) -> Result<Export> {
    let [inner, outer] = match spec.as_array() {
        Some([_, inner, outer]) if spec.head().is_some_and(|head| head.is("rename")) => {
            [inner, outer]
        }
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

    /// `parts` gives the forms of the body and the exports, inside the library's own top level.
    fn add_library(
        &mut self,
        name: Name,
        kind: TopKind,
        span: Span,
        parts: impl FnOnce(&mut Expansion) -> Result<(Vec<Syntax>, Vec<Export>)>,
    ) -> Result<()> {
        let libraries = &self.world.libraries;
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
        Ok(Contents::User { interface: Interface { top: self.top, exports }, body })
    }

    pub(super) fn find_library(&mut self, name: &Name, place: Span) -> Result<Rc<Library>> {
        let libraries = &self.world.libraries;
        if let Some(library) = libraries.known(name) {
            return Ok(library);
        }
        let chain = libraries.unfinished.borrow().clone();
        if let Some(first) = chain.iter().position(|unfinished| unfinished == name) {
            let cycle: Vec<_> = chain[first..].iter().chain([name]).map(Name::to_string).collect();
            return Err(malformed(
                place,
                format!("libraries import each other: {}", cycle.join(" -> ")),
            )
            .into());
        }
        libraries.check_files_allowed(place)?;
        let candidates = libraries.candidates(name);
        let Some(path) = candidates.iter().find(|path| path.is_file()) else {
            let bundled: Vec<_> = libraries.public().map(|it| it.name.to_string().into()).collect();
            return Err(missing(name, place, &candidates, &bundled));
        };
        let source = self.world.sources.add_file(path, place)?;
        let forms = read_source(self.rt(), &source, false)?;
        let starts_with = |form: &Syntax, name| form.head().is_some_and(|head| head.is(name));
        if let Some(header) = forms.iter().find(|form| starts_with(form, "define-module")) {
            self.add_library(name.clone(), TopKind::Interaction, header.span, |_| {
                let (body, names) = module_parts(forms.clone())?;
                Ok((body, names.iter().map(export).collect::<Result<_>>()?))
            })?;
        }
        for form in forms.iter().filter(|form| starts_with(form, "define-library")) {
            self.define_library(form)?;
        }
        libraries.known(name).ok_or_else(|| {
            let message = format!("{} has no (define-library {name} ...)", path.display());
            let error = malformed(place, message);
            match forms.iter().any(|form| starts_with(form, "library")) {
                true => error.with_help(r6rs_advice(path)).into(),
                false => error.into(),
            }
        })
    }
}

fn r6rs_advice(path: &std::path::Path) -> String {
    format!("{} is a library of R6RS; write it with `define-library`, as .sld", path.display())
}

fn missing(
    name: &Name,
    place: Span,
    candidates: &[std::path::PathBuf],
    bundled: &[Rc<str>],
) -> Error {
    let searched: Vec<_> = candidates.iter().map(|path| path.display().to_string()).collect();
    let message = format!("cannot find library {name}: searched {}", searched.join(", "));
    let help = match name.dialect() {
        Some(dialect) => format!(
            "it is a library of {dialect}; import (scheme base) and its kin instead, or remove the \
             `import` to see every bundled library"
        ),
        None => match nearest(&name.to_string(), bundled) {
            Some(at) if name.path().starts_with("scheme/") => {
                format!("did you mean {}?", bundled[at])
            }
            _ => (candidates.iter())
                .map(|path| path.with_extension("sls"))
                .find(|path| path.is_file())
                .map_or_else(|| "-I adds a folder to search".to_owned(), |path| r6rs_advice(&path)),
        },
    };
    SyntaxError::new(ErrorKind::Syntax, place, message).with_help(help).into()
}
