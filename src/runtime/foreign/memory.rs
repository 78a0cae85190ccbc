//! The memory of C, and the objects that a program has locked for it.

use std::ffi::c_void;

use kont_abi::foreign::{LOWEST_ADDRESS, Type};
use rustc_hash::FxHashMap;

use super::Foreign;
use super::convert::{Texts, elements, from_c, to_c};
use crate::runtime::{ErrorKind, Handle, Raise, Result, Value};

// C may free what Scheme has allocated and the reverse, so these must be its own functions.
unsafe extern "C" {
    safe fn malloc(bytes: usize) -> *mut c_void;
    fn free(block: *mut c_void);
}

/// Each locked object by its identity, with how often it has been locked.
pub type Locks = FxHashMap<u64, (Handle, usize)>;

impl<'h> Foreign<'h> {
    /// The address that an exact integer stands for.
    pub fn address(self, value: Value<'h>) -> Result<'h, usize> {
        Ok(to_c(Type::POINTER, value, &mut Texts::new())? as usize)
    }

    /// The same plus an offset, where something must lie.
    pub fn place(self, address: Value<'h>, offset: i64) -> Result<'h, usize> {
        let place = self.address(address)?.wrapping_add_signed(offset as isize);
        self.require_all()?;
        match place as isize >= LOWEST_ADDRESS as isize {
            true => Ok(place),
            false => Err(Raise::error(ErrorKind::OutOfRange, "nothing lies at address", [address])),
        }
    }

    pub fn allocate(self, bytes: usize) -> Result<'h, usize> {
        self.require_all()?;
        match malloc(bytes) as usize {
            0 => Err(Raise::error(ErrorKind::Limit, "C has not so many bytes:", [bytes.into()])),
            address => Ok(address),
        }
    }

    pub fn free(self, address: Value<'h>) -> Result<'h, ()> {
        if self.address(address)? != 0 {
            // SAFETY: the program vouches that the block comes from `malloc`.
            unsafe { free(self.place(address, 0)? as *mut c_void) };
        }
        Ok(())
    }

    /// The value that lies `offset` bytes from `address`. Its type has a size.
    pub fn read(self, ty: Type, address: Value<'h>, offset: i64) -> Result<'h> {
        let place = self.place(address, offset)?;
        let (mut bytes, size) = ([0; 8], ty.size().expect("a type that lies in memory"));
        self.open()?;
        // SAFETY: the program vouches for the place, and a type with a size is no pointer to follow.
        unsafe {
            bytes.as_mut_ptr().copy_from(place as *const u8, size);
            from_c(self.rt, ty, u64::from_le_bytes(bytes))
        }
    }

    /// Stores `value` where [`Foreign::read`] would find it.
    pub fn write(
        self,
        ty: Type,
        address: Value<'h>,
        offset: i64,
        value: Value<'h>,
    ) -> Result<'h, ()> {
        let place = self.place(address, offset)?;
        let bytes = to_c(ty, value, &mut Texts::new())?.to_le_bytes();
        let size = ty.size().expect("a type that lies in memory");
        self.open()?;
        // SAFETY: the program vouches for the place.
        unsafe { bytes.as_ptr().copy_to(place as *mut u8, size) };
        Ok(())
    }

    /// Keeps the object alive until it has been unlocked as often. Says whether it is a vector that
    /// C could hold.
    pub fn lock(self, object: Value) -> bool {
        if object.is_pointer() {
            let mut locks = self.parts.locks.borrow_mut();
            let lock = locks.entry(self.rt.identity(object));
            lock.or_insert_with(|| (self.rt.handle(object), 0)).1 += 1;
        }
        elements(object).is_some()
    }

    pub fn unlock(self, object: Value) {
        if object.is_pointer() {
            let (identity, mut locks) = (self.rt.identity(object), self.parts.locks.borrow_mut());
            match locks.get_mut(&identity) {
                Some((_, count @ 2..)) => *count -= 1,
                _ => _ = locks.remove(&identity),
            }
        }
    }

    /// An immediate value always counts as locked.
    pub fn is_locked(self, object: Value) -> bool {
        !object.is_pointer() || self.parts.locks.borrow().contains_key(&self.rt.identity(object))
    }
}
