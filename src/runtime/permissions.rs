//! What a program may do to the world outside its runtime.
//!
//! Invariant: every primitive that takes a file's name gets it from [`Runtime::permitted_path`].

use super::foreign::Access;
use super::{ErrorKind, Raise, Result, Runtime, Str};

/// The default allows nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Permissions {
    /// Opening, listing, changing and deleting files and folders.
    pub files: bool,
    /// Reading and setting environment variables, and asking who runs the process.
    pub environment: bool,
    /// Starting other programs, and changing the priority or the file mask of this process.
    pub processes: bool,
    /// Calling C and using its memory.
    pub foreign: Access,
    /// Ending the run with `exit`.
    pub exit: bool,
}

impl Permissions {
    pub const ALL: Permissions = Permissions {
        files: true,
        environment: true,
        processes: true,
        foreign: Access::All,
        exit: true,
    };

    pub fn check_files<'h>(self) -> Result<'h, ()> {
        require(self.files, ErrorKind::File, "use files")
    }

    pub fn check_environment<'h>(self) -> Result<'h, ()> {
        require(self.environment, ErrorKind::Other, "read the environment")
    }

    pub fn check_processes<'h>(self) -> Result<'h, ()> {
        require(self.processes, ErrorKind::Other, "control processes")
    }
}

fn require<'h>(is_allowed: bool, kind: ErrorKind, what: &str) -> Result<'h, ()> {
    if is_allowed {
        Ok(())
    } else {
        Err(Raise::error(kind, format!("this program may not {what}"), []))
    }
}

impl Runtime {
    /// What the system must be given for `path`, which starts from the program's working folder.
    pub fn permitted_path<'h>(&self, path: Str<'h>) -> Result<'h, String> {
        if self.permissions.files {
            Ok(self.surroundings.locate(path.utf8(0..path.len())))
        } else {
            Err(Raise::error(ErrorKind::File, "this program may not use files:", [path.into()]))
        }
    }
}
