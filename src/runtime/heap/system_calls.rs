//! Reading and writing a file straight from cells, which a port's buffer is made of.
//!
//! Invariant: a plain slice of the cells lives only for one call of the system. No other code runs on
//! this thread meanwhile, and cells are not shared between threads.

use std::cell::Cell;
use std::os::fd::BorrowedFd;
use std::slice::from_raw_parts_mut;

use rustix::io::{Result, read, write};

use super::raw::as_plain;

pub fn read_cells(file: BorrowedFd, room: &[Cell<u8>]) -> Result<usize> {
    // SAFETY: a cell is laid out as its byte, and may be written through `&`. By the module's
    // invariant, nothing else uses these.
    read(file, unsafe { from_raw_parts_mut(room.as_ptr().cast::<u8>().cast_mut(), room.len()) })
}

pub fn write_cells(file: BorrowedFd, bytes: &[Cell<u8>]) -> Result<usize> {
    // SAFETY: by the module's invariant, nothing writes these.
    write(file, unsafe { as_plain(bytes) })
}
