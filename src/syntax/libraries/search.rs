//! The search for a library that is imported, and what to say when it fails.
//!
//! Invariant: a search never starts inside another for the same name, so every search ends.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::instantiate::failed_before;
use super::{Libraries, Library, Name, defines_library};
use crate::runtime::{Dialect, Span};
use crate::syntax::advice::nearest;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, malformed};
use crate::syntax::expand::Expansion;
use crate::syntax::files::Files;
use crate::syntax::reader::{declared_dialect, read_source};

/// What may follow a library's name in that of its file. Where a library has a version for each of
/// several Schemes, kont can stand in for Chez.
const ENDINGS: [&str; 8] =
    [".kont.sls", ".sld", ".chezscheme.sls", ".sls", ".ss", ".scm", ".sch", "/main.sls"];

impl Libraries {
    /// The program's folder, those that were asked for, the working folder, and the one where Akku
    /// has put the packages of the program's project.
    pub fn folders(&self, files: &Files) -> Vec<PathBuf> {
        let mut folders =
            self.program.borrow().as_ref().map_or(Vec::new(), |it| files.folders_of(it));
        let project = files.canonical(&folders.last().cloned().unwrap_or_default().join("."));
        let at = if self.searches_program_last.get() { 0 } else { folders.len() };
        folders.splice(at..at, self.search_folders.borrow().iter().cloned());
        if !folders.iter().any(|folder| *folder == Path::new("") || *folder == Path::new(".")) {
            folders.push(PathBuf::new());
        }
        let mut packages =
            project.iter().flat_map(|it| it.ancestors()).map(|it| it.join(".akku/lib"));
        folders.extend(packages.find(|folder| files.canonical(folder).is_some()));
        folders
    }

    pub(super) fn file_of(&self, files: &Files, name: &Name) -> Option<PathBuf> {
        let stems = name.file_stems();
        let within = |folder: PathBuf| {
            let names = stems.iter().flat_map(|stem| ENDINGS.map(|end| format!("{stem}{end}")));
            names.map(|name| folder.join(name)).find(|path| files.has(path))
        };
        self.allows_files.get().then(|| self.folders(files).into_iter().find_map(within))?
    }
}

impl Expansion<'_> {
    pub(super) fn find_library(&mut self, name: &Name, place: Span) -> Result<Rc<Library>> {
        if let Some(library) = self.running_library(name, place)? {
            return Ok(library);
        }
        let libraries = &self.world.libraries;
        let files = self.world.sources.files();
        let known = libraries.known(files, name);
        let has_failed = known.as_ref().is_some_and(|it| libraries.has_failed(self.rt(), it));
        if let Some(library) = known.filter(|_| !has_failed) {
            return Ok(library);
        }
        if let Some(feature) = (self.world.bundle.needed_feature)(name.path()) {
            let message = format!("{name} is left out of this build of kont");
            let help = format!("it needs the Cargo feature `{feature}`");
            return Err(malformed(place, message).with_help(help).into());
        }
        refuse_cycle(&libraries.unfinished.borrow(), name, place)?;
        let Some(path) = &libraries.file_of(files, name) else {
            if has_failed {
                return Err(failed_before(name, place).into());
            }
            libraries.check_files_allowed(place)?;
            return Err(missing(libraries, files, name, place));
        };
        libraries.users.borrow_mut().remove(name);
        if libraries.sought.borrow().contains(name) {
            let message = format!("{name} is imported before {} has defined it", path.display());
            return Err(malformed(place, message).into());
        }
        let source = self.world.sources.add_file(self.rt(), path, place)?;
        let dialect = declared_dialect(&source.text);
        let forms = read_source(self.rt(), &source, dialect)?;
        libraries.sought.borrow_mut().push(name.clone());
        let defined = self.define_all(name, &forms, dialect);
        libraries.sought.borrow_mut().pop();
        defined?;
        let library = libraries.users.borrow().get(name).cloned();
        library.ok_or_else(|| {
            malformed(place, format!("{} has no (define-library {name} ...)", path.display()))
                .into()
        })
    }

    /// Defines the libraries in the file that was found for `name`.
    fn define_all(
        &mut self,
        name: &Name,
        forms: &[Syntax],
        dialect: Option<Dialect>,
    ) -> Result<()> {
        self.define_modules(name, forms)?;
        let mut definitions = forms.iter().filter(|form| defines_library(form));
        definitions.try_for_each(|form| self.define_library(form, dialect))
    }
}

fn refuse_cycle(unfinished: &[Name], name: &Name, place: Span) -> Result<()> {
    let Some(first) = unfinished.iter().position(|other| other == name) else { return Ok(()) };
    let cycle: Vec<_> = unfinished[first..].iter().chain([name]).map(Name::to_string).collect();
    Err(malformed(place, format!("libraries import each other: {}", cycle.join(" -> "))).into())
}

fn missing(libraries: &Libraries, files: &Files, name: &Name, place: Span) -> Error {
    let bundled: Vec<_> = libraries.public().map(|it| it.name.to_string().into()).collect();
    let folders = libraries.folders(files);
    let shown = |it: &PathBuf| {
        if it.as_os_str().is_empty() { ".".into() } else { it.display().to_string() }
    };
    let message = format!(
        "cannot find library {name}: searched for {}.sld, .sls, .ss and .scm in {}",
        name.file_stems()[0],
        folders.iter().map(shown).collect::<Vec<_>>().join(", ")
    );
    let help = match (name.dialect(), nearest(&name.to_string(), &bundled)) {
        (Some(dialect), _) => format!("it is a library of {dialect} that kont lacks"),
        (_, Some(at)) if matches!(name.family(), "scheme" | "rnrs") => {
            format!("did you mean {}?", bundled[at])
        }
        _ if name.family() == "srfi" => {
            "kont does not bundle this SRFI; -I or KONT_PATH adds a folder that has it".to_owned()
        }
        _ => "-I or KONT_PATH adds a folder to search".to_owned(),
    };
    malformed(place, message).with_help(help).into()
}
