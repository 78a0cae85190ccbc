//! The files in which source text is looked for. Every search for a library, an included file or a
//! loaded one asks here, so that `kont build` can record the answers and its executable can give
//! them again.
//!
//! Invariant: a recorded answer stands, even one that says there is no such file. So a built program
//! finds the same texts in whatever folder it runs. Only a new question goes to the disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The answers about some paths, each as it was spelt.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// Whether there is a file.
    pub presence: BTreeMap<PathBuf, bool>,
    pub texts: BTreeMap<PathBuf, String>,
    /// Where the path leads once its symbolic links are followed.
    pub targets: BTreeMap<PathBuf, Option<PathBuf>>,
}

/// Clones share what they record.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub enum Files {
    #[default]
    Disk,
    Recording(Arc<Mutex<Snapshot>>),
    Recorded(Arc<Snapshot>),
}

impl Files {
    /// Whether there is a file or a pipe at `path`.
    pub fn has(&self, path: &Path) -> bool {
        let ask = || path.metadata().is_ok_and(|status| !status.is_dir());
        match self {
            Files::Disk => ask(),
            Files::Recording(snapshot) => {
                *lock(snapshot).presence.entry(path.to_owned()).or_insert_with(ask)
            }
            Files::Recorded(snapshot) => snapshot.presence.get(path).copied().unwrap_or_else(ask),
        }
    }

    /// The absolute path without symbolic links, if something is there.
    pub fn canonical(&self, path: &Path) -> Option<PathBuf> {
        let ask = || path.canonicalize().ok();
        match self {
            Files::Disk => ask(),
            Files::Recording(snapshot) => {
                lock(snapshot).targets.entry(path.to_owned()).or_insert_with(ask).clone()
            }
            Files::Recorded(snapshot) => snapshot.targets.get(path).cloned().unwrap_or_else(ask),
        }
    }

    /// The folder of a file, and that of the file behind it if it is a symbolic link.
    pub fn folders_of(&self, file: &Path) -> Vec<PathBuf> {
        let own = file.parent().unwrap_or(file).to_owned();
        let behind = self.canonical(file).and_then(|target| Some(target.parent()?.to_owned()));
        let other = behind.filter(|behind| self.canonical(&own.join(".")).as_ref() != Some(behind));
        [own].into_iter().chain(other).collect()
    }

    /// The file that `(load name)` means, where `asker` is the file that is being loaded.
    pub fn find_loaded(&self, name: &str, asker: Option<&Path>) -> Option<PathBuf> {
        let mut folders = asker.map(|asker| self.folders_of(asker)).unwrap_or_default();
        folders.push(PathBuf::new());
        let names = [name.to_owned(), format!("{name}.scm")];
        let mut candidates =
            names.iter().flat_map(|name| folders.iter().map(move |it| it.join(name)));
        candidates.find(|path| self.has(path))
    }

    /// The file that Guile's `(load-from-path name)` means.
    pub fn find_on_path(&self, name: &str, folders: &[PathBuf]) -> Option<PathBuf> {
        let names = [format!("{name}.scm"), name.to_owned()];
        let mut candidates = folders.iter().flat_map(|it| names.iter().map(|name| it.join(name)));
        candidates.find(|path| self.has(path))
    }

    pub(super) fn recorded_text(&self, path: &Path) -> Option<&str> {
        let Files::Recorded(snapshot) = self else { return None };
        snapshot.texts.get(path).map(String::as_str)
    }

    pub(super) fn record_text(&self, path: &Path, text: &str) {
        if let Files::Recording(snapshot) = self {
            lock(snapshot).texts.insert(path.to_owned(), text.to_owned());
        }
    }
}

fn lock(snapshot: &Mutex<Snapshot>) -> MutexGuard<'_, Snapshot> {
    snapshot.lock().unwrap_or_else(PoisonError::into_inner)
}
