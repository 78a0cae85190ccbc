//! Libraries: their names, where they are found, and what they export.
//!
//! Invariant: an import copies nothing. A name is followed through the import sets to the place
//! that defines it when it is first used, so importing a large library costs nothing.

mod bundled;
#[cfg(feature = "cli")]
pub mod catalogue;
mod define;
mod import;
mod name;
mod search;
mod site;
#[cfg(test)]
mod tests;

use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use bundled::{Definitions, Demands};
pub use import::ImportSet;
pub use name::Name;

use super::binding::TopLevel;
use super::core::{Program, deeper};
use super::error::{Result, SyntaxError};
use super::expand::{HABITS, STANDARD, Special};
use super::expander::Bundle;
use super::files::Files;
use super::identifier::Identifier;
use crate::runtime::{ErrorKind, Span};

const EXTENSIONS: [&str; 2] = ["sld", "scm"];

pub struct Library {
    pub name: Name,
    contents: Contents,
}

enum Contents {
    Primitives,
    Specials(&'static [Special]),
    Bundled(bundled::Text),
    User {
        interface: Interface,
        /// `None` once it has been handed out to be run.
        body: RefCell<Option<Program>>,
    },
}

struct Interface {
    top: Rc<TopLevel>,
    /// Each exported name, with the identifier that it stands for inside.
    exports: FxHashMap<Rc<str>, Identifier>,
    /// It also exports what these bring in. Of two bindings for one name the earlier counts.
    reexports: Vec<ImportSet>,
}

pub struct Libraries {
    /// Those of the bundle, in its order, and then those that are written in Rust.
    built_in: Vec<Rc<Library>>,
    pub users: RefCell<FxHashMap<Name, Rc<Library>>>,
    /// The libraries that are being defined, each waiting for the next.
    unfinished: RefCell<Vec<Name>>,
    /// The names whose files are being expanded. Such a file may define other libraries first.
    sought: RefCell<Vec<Name>>,
    pub program_folder: RefCell<PathBuf>,
    pub search_folders: RefCell<Vec<PathBuf>>,
    pub allows_files: Cell<bool>,
}

impl Libraries {
    pub fn new(bundle: &Bundle) -> Libraries {
        let in_rust = [
            ("kont/primitives", Contents::Primitives),
            ("kont/syntax", Contents::Specials(STANDARD)),
            ("kont/habits", Contents::Specials(HABITS)),
        ];
        let in_scheme = bundle.libraries.iter().enumerate().map(|(position, &(path, text))| {
            (path, Contents::Bundled(bundled::Text::new(position, text)))
        });
        let built_in = in_scheme
            .chain(in_rust)
            .map(|(path, contents)| Rc::new(Library { name: Name::from_path(path), contents }))
            .collect();
        let (users, unfinished, sought, program_folder, search_folders) = Default::default();
        let allows_files = Cell::new(true);
        Libraries {
            built_in,
            users,
            unfinished,
            sought,
            program_folder,
            search_folders,
            allows_files,
        }
    }

    /// The libraries that a file without `import` sees.
    pub fn public(&self) -> impl Iterator<Item = &Rc<Library>> {
        self.built_in.iter().filter(|library| !library.name.is_internal())
    }

    /// Those of them that may export `name`, the one that counts first.
    fn public_exporters(&self, bundle: &Bundle, name: &str) -> impl Iterator<Item = &Rc<Library>> {
        let in_rust = bundle.libraries.len()..self.built_in.len();
        let all = in_rust.chain(bundle.exporters(name)).map(|position| &self.built_in[position]);
        all.filter(|library| !library.name.is_internal() && !library.name.needs_import())
    }

    fn built_in(&self, name: &Name) -> Option<Rc<Library>> {
        self.built_in.iter().find(|library| library.name == *name).cloned()
    }

    fn known(&self, name: &Name) -> Option<Rc<Library>> {
        let built_in = || self.built_in(name).filter(|_| !name.is_internal());
        self.users.borrow().get(name).cloned().or_else(built_in)
    }

    /// Whether importing it would find something.
    pub fn has(&self, files: &Files, name: &Name) -> bool {
        self.known(name).is_some()
            || self.allows_files.get() && self.candidates(name).iter().any(|path| files.has(path))
    }

    pub fn folders(&self) -> Vec<PathBuf> {
        let first = self.program_folder.borrow().clone();
        std::iter::once(first).chain(self.search_folders.borrow().iter().cloned()).collect()
    }

    fn candidates(&self, name: &Name) -> Vec<PathBuf> {
        let within =
            |folder: PathBuf| EXTENSIONS.map(|ext| folder.join(format!("{}.{ext}", name.path())));
        self.folders().into_iter().flat_map(within).collect()
    }

    pub fn check_files_allowed(&self, place: Span) -> Result<()> {
        if self.allows_files.get() {
            return Ok(());
        }
        Err(SyntaxError::new(ErrorKind::File, place, "this program may not read files").into())
    }
}

/// The next body to run before code in `top`: a library's comes after those of its imports.
pub fn next_body(top: &TopLevel) -> Option<Program> {
    loop {
        let library = top.needs.borrow().front()?.clone();
        if let Contents::User { interface, body } = &library.contents
            && let Some(program) = deeper(|| next_body(&interface.top)).or_else(|| body.take())
        {
            return Some(program);
        }
        top.needs.borrow_mut().pop_front();
    }
}
