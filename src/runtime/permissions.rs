//! What a program may do to the world outside its runtime.
//!
//! Invariant: every primitive that takes a file's name gets it from [`Runtime::permitted_path`].

use super::{ErrorKind, Raise, Result, Runtime, Str};

/// The default allows nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Permissions {
    /// Opening, testing for and deleting files.
    pub files: bool,
    /// Reading environment variables.
    pub environment: bool,
    /// Ending the run with `exit`.
    pub exit: bool,
}

impl Permissions {
    pub const ALL: Permissions = Permissions { files: true, environment: true, exit: true };
}

impl Runtime {
    pub fn permitted_path<'h>(&self, path: Str<'h>) -> Result<'h, String> {
        if self.permissions.files {
            Ok(path.utf8(0..path.len()))
        } else {
            Err(Raise::error(ErrorKind::File, "this program may not use files:", [path.into()]))
        }
    }
}
