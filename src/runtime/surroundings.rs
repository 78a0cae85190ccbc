//! A program's working folder and environment variables.
//!
//! Invariant: a change to them is the runtime's own, and its children's. The process keeps the ones
//! that it had, so neither a host nor another runtime is affected.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, io};

#[derive(Default)]
pub struct Surroundings {
    /// `None` while it is that of the process.
    folder: RefCell<Option<PathBuf>>,
    /// The variables that have been set, or deleted.
    changes: RefCell<BTreeMap<String, Option<String>>>,
}

impl Surroundings {
    /// What the system must be given for `path`.
    pub fn locate(&self, path: String) -> String {
        match &*self.folder.borrow() {
            Some(folder) if !path.is_empty() => folder.join(path).to_string_lossy().into_owned(),
            _ => path,
        }
    }

    pub fn folder(&self) -> io::Result<PathBuf> {
        self.folder.borrow().clone().map_or_else(env::current_dir, Ok)
    }

    pub fn enter(&self, folder: &Path) -> io::Result<()> {
        // The dot makes the system check that it is a folder, and may be entered.
        let folder = folder.canonicalize()?;
        folder.join(".").metadata()?;
        self.folder.replace(Some(folder));
        Ok(())
    }

    pub fn variable(&self, name: &str) -> Option<String> {
        let inherited = || variables().find(|(key, _)| key == name).map(|(_, value)| value);
        self.changes.borrow().get(name).cloned().unwrap_or_else(inherited)
    }

    pub fn variables(&self) -> Vec<(String, String)> {
        let changes = self.changes.borrow();
        let set = changes.iter().filter_map(|(name, value)| Some((name.clone(), value.clone()?)));
        variables().filter(|(name, _)| !changes.contains_key(name)).chain(set).collect()
    }

    pub fn set_variable(&self, name: String, value: Option<String>) {
        self.changes.borrow_mut().insert(name, value);
    }

    /// The memory that the changes take.
    pub fn bytes(&self) -> usize {
        let length = |(name, value): (&String, &Option<String>)| {
            name.len() + value.as_ref().map_or(0, String::len)
        };
        self.changes.borrow().iter().map(length).sum()
    }

    /// Makes a child start in these surroundings.
    pub fn pass_to(&self, command: &mut Command) {
        self.folder.borrow().as_ref().map(|folder| command.current_dir(folder));
        for (name, value) in self.changes.borrow().iter() {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
    }
}

fn variables() -> impl Iterator<Item = (String, String)> {
    let text = |raw: OsString| raw.to_string_lossy().into_owned();
    env::vars_os().map(move |(key, value)| (text(key), text(value)))
}
