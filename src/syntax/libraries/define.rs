//! Defining a library: by R7RS's `define-library`, R6RS's `library`, or a module's file of Guile.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::export::Export;
use super::site::site;
use super::version::declared_version;
use super::{Body, Contents, Interface, Library, Name, OpenModule};
use crate::runtime::{Dialect, ErrorKind, Span};
use crate::syntax::binding::TopKind;
use crate::syntax::core::deeper;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, SyntaxError, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::{Term, to_core};

/// How many libraries may wait for each other. Each has its own budget and count of nesting, so only
/// this ends a macro that defines one inside another for ever.
const MAX_UNFINISHED: usize = 10_000;

/// Whether `form` defines a library, going by its spelling.
pub fn defines_library(form: &Syntax) -> bool {
    form.starts_with("define-library") || form.starts_with("library")
}

impl Expansion<'_> {
    /// `define-library` or `library`.
    pub fn define_library(&mut self, form: &Syntax, dialect: Option<Dialect>) -> Result<()> {
        let (parts, is_r7rs) = (form.as_list(), form.starts_with("define-library"));
        let (keyword, usage) = match is_r7rs {
            true => ("define-library", "(begin ...)"),
            false => ("library", "definition ..."),
        };
        let misshapen = || -> Error {
            let help = format!("write ({keyword} (name ...) (export ...) (import ...) {usage})");
            malformed(form.span, format!("malformed `{keyword}`")).with_help(help).into()
        };
        let Some([_, name, rest @ ..]) = parts.as_deref() else { return Err(misshapen()) };
        let (version, name) = (declared_version(name)?, Name::parse(name)?);
        self.add_library(name, version, (TopKind::Strict, dialect), form.span, |inner| match rest {
            _ if is_r7rs => inner.declarations(rest),
            [exports, imports, body @ ..]
                if exports.starts_with("export") && imports.starts_with("import") =>
            {
                inner.declarations(&rest[..2])?;
                Ok(body.iter().copied().cloned().collect())
            }
            _ => Err(misshapen()),
        })
    }

    /// Makes a library of the forms of a Guile module's file. `span` is that of its header.
    pub(super) fn define_module(&mut self, name: Name, forms: &[Syntax], span: Span) -> Result<()> {
        let open = &self.world.libraries.open_modules;
        let (count, kind) = (open.borrow().len(), (TopKind::Interaction, Some(Dialect::Guile)));
        let restore_module = self.world.libraries.save_current_module();
        let added = self.add_library(name.clone(), Vec::new(), kind, span, |inner| {
            let top = inner.top.clone();
            inner.world.libraries.current_module.replace(Some(top.clone()));
            open.borrow_mut().push(OpenModule {
                name,
                top,
                forms: forms.to_vec(),
                exported: FxHashMap::default(),
            });
            Ok(forms.to_vec())
        });
        open.borrow_mut().truncate(count);
        restore_module();
        added
    }

    /// `header` gives the forms of the body, inside the library's own top level.
    fn add_library(
        &mut self,
        name: Name,
        version: Vec<i64>,
        (kind, dialect): (TopKind, Option<Dialect>),
        span: Span,
        header: impl FnOnce(&mut Expansion) -> Result<Vec<Syntax>>,
    ) -> Result<()> {
        let libraries = &self.world.libraries;
        if libraries.unfinished.borrow().len() == MAX_UNFINISHED {
            let message = format!("libraries wait for each other more than {MAX_UNFINISHED} deep");
            return Err(SyntaxError::new(ErrorKind::Limit, span, message).into());
        }
        let top = self.world.new_library_top(self.rt(), &name, kind);
        top.dialect.set(dialect);
        top.text.set(span);
        let mut inner = Expansion::new(self.world, self.host, top);
        libraries.unfinished.borrow_mut().push(name.clone());
        let parts = deeper(|| {
            let forms = header(&mut inner)?;
            inner.library_body(&name, forms, span)
        });
        libraries.unfinished.borrow_mut().pop();
        let (interface, body) = parts?;
        let library =
            Library { name: name.clone(), contents: Contents::User { interface, version, body } };
        libraries.users.borrow_mut().insert(name, Rc::new(library));
        Ok(())
    }

    /// Does the imports and notes the exports, and gives the forms of the body.
    fn declarations(&mut self, declarations: &[&Syntax]) -> Result<Vec<Syntax>> {
        let mut pending: Vec<Syntax> = declarations.iter().rev().copied().cloned().collect();
        let mut forms = Vec::new();
        while let Some(declaration) = pending.pop() {
            match declaration.head().filter(|_| declaration.is_list()).map(|head| &**head.name()) {
                Some("export") => self.export(&declaration)?,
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
        Ok(forms)
    }

    fn library_body(
        mut self,
        name: &Name,
        forms: Vec<Syntax>,
        span: Span,
    ) -> Result<(Interface, Body)> {
        // An exported macro may assign a variable after the body has been handed out.
        self.top.survey.borrow_mut().add(&forms);
        self.top.survey.borrow_mut().is_open &= self.top.is_interaction();
        let root = self.top_level(forms, span)?;
        let mut exports = FxHashMap::default();
        for Export { outer, inner, span } in std::mem::take(&mut self.exports.names) {
            // Guile lets a module export what it defines by `load` or `eval`, or never.
            if !self.top.is_interaction()
                && site(self.world, self.rt(), &self.top, &inner, span)?.is_none()
            {
                let message = format!("`{inner}` is exported, but neither defined nor imported");
                let error = malformed(span, message);
                return Err(match self.top.imports.borrow().is_empty() {
                    true => error
                        .with_help("even `define` must be imported: add (import (scheme base))")
                        .into(),
                    false => error.into(),
                });
            }
            if exports.insert(outer.clone(), inner.clone()).is_some_and(|other| other != inner) {
                return Err(
                    malformed(span, format!("two bindings are exported as `{outer}`")).into()
                );
            }
        }
        let has_ended = self.new_global(&self.top, &Identifier::new(&name.to_string()), span)?;
        let [begin, end] = [false, true].map(|truth| {
            let truth = self.tree.boolean(truth, span);
            self.tree.add(Term::Define(has_ended.clone(), truth), span)
        });
        let root = self.tree.sequence(vec![begin, root, end], span);
        let mut program = to_core(self.host.runtime(), self.tree, root);
        program.sources = self.world.sources.behind(&program.nodes);
        let interface = Interface { top: self.top, exports, reexports: self.exports.sets };
        Ok((interface, Body::new(program, has_ended)))
    }
}
