//! The stacks on which C runs.

use std::ffi::c_void;
use std::io;
use std::rc::Rc;

use rustix::mm::{self, MprotectFlags};

use crate::runtime::heap::Mapping;
use crate::runtime::port::describe_failure;
use crate::runtime::{ErrorKind, Raise, Result, Runtime};

/// What the main thread of a C program usually has. Only the pages that are touched take memory.
pub const BYTES: usize = 8 << 20;
/// The bottom of a stack faults when it is touched. This is a multiple of every page size.
const GUARD_BYTES: usize = 64 << 10;
/// Each stack is two of the mappings that the system allows a process, which are about 65,000.
const MAX_STACKS: usize = 10_000;
const MAX_SPARES: usize = 16;
/// What a new stack counts towards a collection, which frees those of abandoned calls.
const CHARGE: usize = 1 << 20;

pub struct Stack {
    mapping: Mapping,
    _counted: Rc<()>,
}

impl Stack {
    pub fn top(&self) -> usize {
        self.mapping.end()
    }
}

#[derive(Default)]
pub struct Pool {
    spares: Vec<Stack>,
    /// Each stack holds a clone.
    counter: Rc<()>,
}

impl Pool {
    pub fn take<'h>(&mut self, rt: &'h Runtime) -> Result<'h, Stack> {
        if let Some(stack) = self.spares.pop() {
            return Ok(stack);
        }
        let refuse = |message| Raise::error(ErrorKind::Limit, message, []);
        let count = Rc::strong_count(&self.counter);
        if count.is_multiple_of(MAX_STACKS / 10) {
            rt.request_major();
        } else if count.is_multiple_of(MAX_SPARES) {
            // Most abandoned calls are young, and a cap on address space allows few stacks.
            rt.request_minor();
        }
        if count > MAX_STACKS {
            return Err(refuse(format!("over {MAX_STACKS} calls of C are waiting for callbacks")));
        }
        let mapping = guarded_mapping()
            .map_err(|error| refuse(format!("no stack for C: {}", describe_failure(&error))))?;
        rt.charge(CHARGE);
        Ok(Stack { mapping, _counted: self.counter.clone() })
    }

    pub fn give_back(&mut self, stack: Stack) {
        if self.spares.len() < MAX_SPARES {
            self.spares.push(stack);
        }
    }
}

fn guarded_mapping() -> io::Result<Mapping> {
    let mapping = Mapping::writable(BYTES)?;
    // SAFETY: the pages belong to the new mapping, and nothing points into them.
    unsafe { mm::mprotect(mapping.start() as *mut c_void, GUARD_BYTES, MprotectFlags::empty()) }?;
    Ok(mapping)
}
