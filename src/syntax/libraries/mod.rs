//! Libraries: their names, where they are found, and what they export.
//!
//! Invariant: an import copies nothing. A name is followed through the import sets to the place
//! that defines it when it is first used, so importing a large library costs nothing.

mod bundled;
#[cfg(feature = "cli")]
pub mod catalogue;
mod cycles;
mod define;
mod export;
mod guile;
mod import;
mod instantiate;
mod name;
mod search;
mod site;
#[cfg(test)]
mod tests;
mod version;

use std::cell::{Cell, OnceCell, RefCell};
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use bundled::{Definitions, Demands};
use cycles::OpenModule;
pub use define::defines_library;
pub use export::Exports;
pub use guile::{Section, declared_module};
pub use import::{Filters, ImportSet};
use instantiate::Body;
pub use name::Name;
pub use site::{Denotation, bundled_name, find_along_imports, is_explicit, peek};

use super::binding::TopLevel;
use super::bundle::Bundle;
use super::error::{Result, SyntaxError};
use super::expand::{HABITS, STANDARD, Special};
use super::files::Files;
use super::holdings::add_top;
use super::identifier::Identifier;
use crate::runtime::heap::{Census, Holder};
use crate::runtime::{ErrorKind, Span};

pub struct Library {
    pub name: Name,
    contents: Contents,
}

enum Contents {
    Primitives,
    Specials(&'static [Special]),
    Bundled(bundled::Text),
    User { interface: Interface, version: Vec<i64>, body: Body },
}

struct Interface {
    top: Rc<TopLevel>,
    /// Each exported name, with the identifier that it stands for inside.
    exports: FxHashMap<Rc<str>, Identifier>,
    /// It also exports what these bring in. Of two bindings for one name the earlier counts.
    reexports: Vec<ImportSet>,
}

pub struct Libraries {
    bundle: &'static Bundle,
    /// Those of the bundle, in its order. Each is made when it is first needed.
    in_scheme: Vec<OnceCell<Rc<Library>>>,
    in_rust: [Rc<Library>; 3],
    /// The name whose exporters were looked up last, with them. A search for a name asks about it
    /// once for each import and re-export on its way.
    latest_exporters: RefCell<(String, Vec<usize>)>,
    pub users: RefCell<FxHashMap<Name, Rc<Library>>>,
    /// The libraries that are being defined, each waiting for the next.
    unfinished: RefCell<Vec<Name>>,
    /// Those of them that are modules of Guile, which may import each other.
    open_modules: RefCell<Vec<OpenModule>>,
    /// The modules that scripts have declared, and that are not libraries yet.
    running_modules: RefCell<Vec<OpenModule>>,
    /// The names whose files are being expanded. Such a file may define other libraries first.
    sought: RefCell<Vec<Name>>,
    /// Those whose bodies have been handed out, and have not been seen to end.
    started: RefCell<Vec<Rc<Library>>>,
    /// The top level of Guile's current module, where that may not be the interaction environment.
    pub current_module: RefCell<Option<Rc<TopLevel>>>,
    /// The module in which `primitive-load` has ended, until the script that called it follows.
    pub module_for_caller: RefCell<Option<Name>>,
    /// The program's own file.
    pub program: RefCell<Option<PathBuf>>,
    pub search_folders: RefCell<Vec<PathBuf>>,
    /// Guile does not look beside a program, whose tests may have the file names of its modules.
    pub searches_program_last: Cell<bool>,
    pub allows_files: Cell<bool>,
}

impl Library {
    /// Its top level, unless it is built in.
    pub fn users_top(&self) -> Option<Rc<TopLevel>> {
        let Contents::User { interface, .. } = &self.contents else { return None };
        Some(interface.top.clone())
    }
}

impl Holder for Library {
    fn holdings(&self, census: &mut Census) {
        if let Contents::User { interface, .. } = &self.contents {
            add_top(census, &interface.top);
            census.add_all(interface.exports.values());
            census.add_all(interface.reexports.iter().map(|set| &set.library));
        }
    }
}

impl Libraries {
    pub fn new(bundle: &'static Bundle) -> Libraries {
        let in_rust = [
            ("kont/primitives", Contents::Primitives),
            ("kont/syntax", Contents::Specials(STANDARD)),
            ("kont/habits", Contents::Specials(HABITS)),
        ];
        let (users, unfinished, sought, started, program, search_folders) = Default::default();
        let allows_files = Cell::new(true);
        Libraries {
            bundle,
            in_scheme: vec![OnceCell::new(); bundle.libraries.len()],
            in_rust: in_rust
                .map(|(path, contents)| Rc::new(Library { name: Name::from_path(path), contents })),
            latest_exporters: RefCell::default(),
            users,
            unfinished,
            open_modules: RefCell::default(),
            running_modules: RefCell::default(),
            sought,
            started,
            current_module: RefCell::default(),
            module_for_caller: RefCell::default(),
            program,
            search_folders,
            searches_program_last: Cell::new(false),
            allows_files,
        }
    }

    /// The library at this position in the bundle.
    fn bundled(&self, position: usize) -> &Rc<Library> {
        self.in_scheme[position].get_or_init(|| {
            let (path, text) = self.bundle.libraries[position];
            let contents = Contents::Bundled(bundled::Text::new(position, text));
            Rc::new(Library { name: Name::from_path(path), contents })
        })
    }

    fn all_built_in(&self) -> impl Iterator<Item = &Rc<Library>> {
        (0..self.in_scheme.len()).map(|position| self.bundled(position)).chain(&self.in_rust)
    }

    /// The libraries that a file without `import` sees.
    pub fn public(&self) -> impl Iterator<Item = &Rc<Library>> {
        self.all_built_in().filter(|library| !library.name.is_internal())
    }

    /// Those of them that may export `name`, the one that counts first.
    fn public_exporters(&self, name: &str) -> impl Iterator<Item = &Rc<Library>> {
        let in_scheme = self.bundle.exporters(name).map(|position| self.bundled(position));
        let all = self.in_rust.iter().chain(in_scheme);
        all.filter(|library| !library.name.is_internal() && !library.name.needs_import())
    }

    /// False only if the library at this position in the bundle does not. It reads no library.
    fn may_export(&self, position: usize, name: &str) -> bool {
        let (latest, exporters) = &mut *self.latest_exporters.borrow_mut();
        if latest != name {
            name.clone_into(latest);
            exporters.clear();
            exporters.extend(self.bundle.exporters(name));
        }
        exporters.contains(&position)
    }

    fn built_in(&self, name: &Name) -> Option<Rc<Library>> {
        let find = |name: &Name| match self.bundle.position(name.path()) {
            Some(position) => Some(self.bundled(position)),
            None => self.in_rust.iter().find(|library| library.name == *name),
        };
        find(name).or_else(|| find(&name.unaliased()?)).cloned()
    }

    pub fn is_built_in(&self, files: &Files, name: &Name) -> bool {
        self.known(files, name).is_some_and(|library| library.users_top().is_none())
    }

    /// The SRFIs of R6RS are a family of libraries that rely on each other, so a file goes first.
    fn known(&self, files: &Files, name: &Name) -> Option<Rc<Library>> {
        // SRFI 98 cannot be written in Scheme alone, so a file has it only by calling C.
        let may_yield = |path: &str| path.starts_with("srfi/:") && !path.starts_with("srfi/:98");
        let yields = || may_yield(name.path()) && self.file_of(files, name).is_some();
        let built_in = || self.built_in(name).filter(|_| !name.is_internal() && !yields());
        self.users.borrow().get(name).cloned().or_else(built_in)
    }

    /// Whether importing it would find something.
    pub fn has(&self, files: &Files, name: &Name) -> bool {
        self.known(files, name).is_some() || self.file_of(files, name).is_some()
    }

    pub fn check_files_allowed(&self, place: Span) -> Result<()> {
        if self.allows_files.get() {
            return Ok(());
        }
        Err(SyntaxError::new(ErrorKind::File, place, "this program may not read files").into())
    }
}
