//! Writing findings and reports.

use std::path::{Path, PathBuf};

/// Replaces a file in one step, so that an interruption leaves the old one or the new.
pub fn save(path: &Path, contents: &str) -> Result<(), String> {
    let mut partial = path.as_os_str().to_owned();
    partial.push(".partial");
    let partial = PathBuf::from(partial);
    // A device or a pipe, such as /dev/stdout, must not be replaced.
    let saved = if path.exists() && !path.is_file() {
        std::fs::write(path, contents)
    } else {
        std::fs::write(&partial, contents).and_then(|()| std::fs::rename(&partial, path))
    };
    saved.map_err(|error| format!("cannot write {}: {error}", path.display()))
}
