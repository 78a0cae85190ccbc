//! How much of C a program may use.
//!
//! The fuzzer runs programs that nobody has read, and edits them at random. They get a part of C in
//! which no mistake can do harm, since no address passes in it.

use kont_abi::foreign::{Signature, Type};

use super::Foreign;
use crate::runtime::{ErrorKind, Raise, Result};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Access {
    #[default]
    None,
    /// Calls of [`PURE_FUNCTIONS`] and of the program's own callables, with a few numbers.
    Harmless,
    /// Whoever grants this vouches for the program's addresses and signatures.
    All,
}

/// Each takes any numbers, and only computes another.
const PURE_FUNCTIONS: [&str; 12] = [
    "abs", "labs", "ffs", "htons", "htonl", "fabs", "fabsf", "fmax", "fma", "ldexp", "ldexpf",
    "lround",
];
/// So many arguments are in registers, where one that the caller has left out can be read.
const MAX_PARAMETERS: usize = 6;

pub(super) fn refusal<'h>() -> Raise<'h> {
    Raise::error(ErrorKind::Other, "this program may not use C", [])
}

impl<'h> Foreign<'h> {
    pub fn require_all(self) -> Result<'h, ()> {
        self.permit(false)
    }

    /// Refuses, unless the program may use all of C or what it asks for is harmless.
    pub(super) fn permit(self, is_harmless: bool) -> Result<'h, ()> {
        if is_harmless || self.rt.permissions.foreign == Access::All {
            Ok(())
        } else {
            Err(refusal())
        }
    }

    pub(super) fn permit_symbol(self, name: &str) -> Result<'h, ()> {
        self.permit(PURE_FUNCTIONS.contains(&name))
    }

    pub(super) fn permit_signature(
        self,
        Signature { parameters, result }: &Signature,
    ) -> Result<'h, ()> {
        let is_pointer = |ty: &Type| matches!(ty, Type::Vector { .. } | Type::Text { .. });
        let has_pointer = parameters.iter().chain([result]).any(is_pointer);
        self.permit(parameters.len() <= MAX_PARAMETERS && !has_pointer)
    }
}
