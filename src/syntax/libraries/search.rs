//! The search for a library that is imported, and what to say when it fails.
//!
//! Invariant: a search never starts inside another for the same name, so every search ends.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Libraries, Library, Name};
use crate::runtime::Span;
use crate::syntax::advice::nearest;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::reader::{declared_dialect, read_source};

impl Expansion<'_> {
    pub(super) fn find_library(&mut self, name: &Name, place: Span) -> Result<Rc<Library>> {
        let libraries = &self.world.libraries;
        if let Some(library) = libraries.known(name) {
            return Ok(library);
        }
        if let Some(feature) = (self.world.bundle.needed_feature)(&name.path()) {
            let message = format!("{name} is left out of this build of kont");
            let help = format!("it needs the Cargo feature `{feature}`");
            return Err(malformed(place, message).with_help(help).into());
        }
        refuse_cycle(&libraries.unfinished.borrow(), name, place)?;
        libraries.check_files_allowed(place)?;
        let candidates = libraries.candidates(name);
        let Some(path) = candidates.iter().find(|path| self.world.sources.files().has(path)) else {
            return Err(missing(libraries, name, place, &candidates));
        };
        if libraries.sought.borrow().contains(name) {
            let message = format!("{name} is imported before {} has defined it", path.display());
            return Err(malformed(place, message).into());
        }
        let source = self.world.sources.add_file(self.rt(), path, place)?;
        let forms = read_source(self.rt(), &source, declared_dialect(&source.text))?;
        libraries.sought.borrow_mut().push(name.clone());
        let defined = self.define_all(name, &forms);
        libraries.sought.borrow_mut().pop();
        defined?;
        libraries.known(name).ok_or_else(|| {
            let message = format!("{} has no (define-library {name} ...)", path.display());
            let error = malformed(place, message);
            match forms.iter().any(|form| form.starts_with("library")) {
                true => error.with_help(r6rs_advice(path)).into(),
                false => error.into(),
            }
        })
    }

    /// Defines the libraries in the file that was found for `name`.
    fn define_all(&mut self, name: &Name, forms: &[Syntax]) -> Result<()> {
        if let Some(header) = forms.iter().find(|form| form.starts_with("define-module")) {
            self.define_module(name.clone(), forms, header.span)?;
        }
        let mut definitions = forms.iter().filter(|form| form.starts_with("define-library"));
        definitions.try_for_each(|form| self.define_library(form))
    }
}

fn refuse_cycle(unfinished: &[Name], name: &Name, place: Span) -> Result<()> {
    let Some(first) = unfinished.iter().position(|other| other == name) else { return Ok(()) };
    let cycle: Vec<_> = unfinished[first..].iter().chain([name]).map(Name::to_string).collect();
    Err(malformed(place, format!("libraries import each other: {}", cycle.join(" -> "))).into())
}

fn r6rs_advice(path: &Path) -> String {
    format!("{} is a library of R6RS; write it with `define-library`, as .sld", path.display())
}

fn missing(libraries: &Libraries, name: &Name, place: Span, candidates: &[PathBuf]) -> Error {
    let bundled: Vec<_> = libraries.public().map(|it| it.name.to_string().into()).collect();
    let searched: Vec<_> = candidates.iter().map(|path| path.display().to_string()).collect();
    let message = format!("cannot find library {name}: searched {}", searched.join(", "));
    let help = match name.dialect() {
        Some(dialect) => format!(
            "it is a library of {dialect}; import (scheme base) and its kin instead, or remove the \
             `import` to see every bundled library"
        ),
        None => match nearest(&name.to_string(), &bundled) {
            Some(at) if name.is_standard() => {
                format!("did you mean {}?", bundled[at])
            }
            _ => (candidates.iter())
                .map(|path| path.with_extension("sls"))
                .find(|path| path.is_file())
                .map_or_else(|| "-I adds a folder to search".to_owned(), |path| r6rs_advice(&path)),
        },
    };
    malformed(place, message).with_help(help).into()
}
