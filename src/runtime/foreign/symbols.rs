//! Shared objects, and the addresses of their symbols.
//!
//! Invariant: a shared object is never closed, since its threads and its handlers may outlive the
//! runtime. So an address that has been found stays good.

use std::error::Error;
use std::ffi::c_void;
use std::mem::ManuallyDrop;

use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
use rustc_hash::FxHashMap;

use super::Foreign;
use crate::runtime::{ErrorKind, Raise, Result};

#[derive(Default)]
pub struct Libraries {
    /// Each with the name that it was loaded by, the latest last.
    loaded: Vec<(Option<String>, ManuallyDrop<Library>)>,
    /// The name by which each address was found last.
    names: FxHashMap<usize, String>,
}

impl Libraries {
    pub fn is_empty(&self) -> bool {
        self.loaded.is_empty()
    }
}

impl<'h> Foreign<'h> {
    /// `None` stands for the process itself. The system searches for a name that has no slash.
    pub fn load(self, name: Option<String>) -> Result<'h, ()> {
        self.permit(name.is_none())?;
        let locate = |name: String| match name.contains('/') {
            true => self.rt.surroundings.locate(name),
            false => name,
        };
        let name = name.map(locate);
        // SAFETY: the program vouches for what the object does when it is loaded.
        let library = unsafe { Library::open(name.as_deref(), RTLD_NOW | RTLD_LOCAL) };
        let library = library.map_err(|error| {
            let reason = error.source().unwrap_or(&error).to_string();
            Raise::error(ErrorKind::File, reason, [])
        })?;
        let loaded = &mut self.parts.libraries.borrow_mut().loaded;
        loaded.retain(|(earlier, _)| *earlier != name);
        loaded.push((name, ManuallyDrop::new(library)));
        Ok(())
    }

    /// The address of a symbol in the latest object that has it.
    pub fn look_up(self, name: &str) -> Result<'h, Option<usize>> {
        self.permit_symbol(name)?;
        let Libraries { loaded, names } = &mut *self.parts.libraries.borrow_mut();
        let address = loaded.iter().rev().find_map(|(_, library)| {
            // SAFETY: the symbol is only taken as an address.
            let symbol = unsafe { library.get::<*mut c_void>(name) }.ok()?;
            Some(symbol.into_raw() as usize).filter(|&address| address != 0)
        });
        Ok(address.inspect(|&address| _ = names.insert(address, name.to_owned())))
    }

    pub fn name_of(self, address: usize) -> Option<String> {
        self.parts.libraries.borrow().names.get(&address).cloned()
    }
}
