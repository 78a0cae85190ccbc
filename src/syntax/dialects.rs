//! Which dialect a text is expanded in, and what a file without `import` is going to define.
//!
//! Invariant: a dialect is a library. A top level that has one looks there first, and then among
//! the everyday names.

use super::binding::{Status, TopLevel};
use super::datum::Syntax;
use super::expander::World;
use super::libraries::{ImportSet, Name};
use super::reader::{declared_dialect, read_source};
use super::source::Source;
use super::survey::mentions;
use crate::runtime::{Dialect, Runtime};

/// With one of these, a program for Chez needs the top level that `scheme --script` gives it.
const SCRIPT_WORDS: [&str; 10] = [
    "load",
    "eval",
    "interaction-environment",
    "library-directories",
    "library-extensions",
    "trace",
    "top-level-value",
    "top-level-bound?",
    "set-top-level-value!",
    "define-top-level-value",
];

impl World {
    /// Whether a program that starts with `import` still runs a form at a time, with its dialect's
    /// names in sight. So do the scripts of Chez and Guile that need it.
    pub fn is_script(&self, source: &Source, forms: &[Syntax]) -> bool {
        let imports = || forms.iter().filter(|form| form.starts_with("import"));
        let imports_from = |families: &[&str]| {
            let sets = imports().flat_map(|form| form.items().skip(1));
            let mut names = sets.flat_map(|set| Name::parse(ImportSet::peel(set, |_| false).0));
            names.any(|name| families.contains(&name.unaliased().unwrap_or(name).family()))
        };
        match self.chosen_dialect.get() {
            Some(chosen) => chosen != Dialect::R7rs && !source.has_extension(&["sps"]),
            None if source.has_extension(&["sps"]) => false,
            None if !imports_from(&["scheme", "rnrs", "chezscheme", "guile", "mit"]) => {
                source.has_extension(&["ss"]) || declared_dialect(&source.text).is_some()
            }
            None if imports_from(&["chezscheme"]) => mentions(forms, &SCRIPT_WORDS),
            None => forms.iter().any(|form| form.starts_with("use-modules")),
        }
    }

    /// Gives an interaction environment a dialect. Code that has been expanded keeps its meaning.
    pub fn switch_dialect(&self, top: &TopLevel, dialect: Option<Dialect>) {
        let before = top.dialect.replace(dialect);
        if before == dialect {
            return;
        }
        let libraries = [before, dialect].map(|it| self.bundle.position(it?.library()?));
        top.table.borrow_mut().retain(|identifier, entry| {
            !matches!(entry.status, Status::Imported | Status::Copied(_))
                || self.bundle.exporters(identifier.name()).all(|at| !libraries.contains(&Some(at)))
        });
    }

    /// Whether code keeps the bundled meaning of `name` when the program defines it later. Chez's
    /// own names are so, which lets a program build its `+` on a procedure that uses the old one.
    pub fn binds_early(&self, top: &TopLevel, name: &str) -> bool {
        let is_chez = |at: usize| Dialect::Chez.library() == Some(self.bundle.libraries[at].0);
        top.dialect.get() == Some(Dialect::Chez) && self.bundle.exporters(name).any(is_chez)
    }

    /// Whether `name` is this dialect's, and is in no standard, SRFI or other dialect.
    pub fn is_only_of(&self, dialect: Dialect, name: &str) -> bool {
        let exporters = || self.bundle.exporters(name).map(|at| self.bundle.libraries[at].0);
        let is_other = |path: &str| {
            // The language of SICP only borrows the names of MIT Scheme.
            let mut others =
                Dialect::ALL.into_iter().filter(|&it| it != dialect && it != Dialect::Sicp);
            let is_dialect = others.any(|it| it.library() == Some(path));
            is_dialect || path == "kont" || path.starts_with("scheme/") || path.starts_with("srfi/")
        };
        exporters().any(|path| dialect.library() == Some(path)) && !exporters().any(is_other)
    }

    /// Whether the program in `top` defines `name`: in a text that has been surveyed, or in a file
    /// that one of those loads by a literal name. Such a file is read only when this is asked.
    pub fn will_define(&self, rt: &Runtime, top: &TopLevel, name: &str) -> bool {
        let mut survey = top.survey.borrow_mut();
        while !survey.foresees(name)
            && let Some(operand) = survey.loads.pop()
        {
            let asker = self.sources.get(operand.span.source);
            let asker = asker.as_ref().and_then(|source| source.path.as_deref());
            let Some(path) = operand
                .as_string(rt)
                .and_then(|name| self.sources.files().find_loaded(&name, asker))
            else {
                continue;
            };
            // An error in the file is for `load` to report. A pipe cannot be read twice.
            if self.libraries.allows_files.get()
                && (path.is_file() || !path.exists())
                && survey.is_new_file(&path)
                && let Ok(source) = self.sources.add_file(rt, &path, operand.span)
                && let Ok(forms) =
                    read_source(rt, &source, declared_dialect(&source.text).or(top.dialect.get()))
            {
                survey.foresee(&forms);
            }
        }
        survey.foresees(name)
    }
}
