//! Writing a batch of routines and patches into the code space, with `cranelift-jit`.
//!
//! Its module defines the routines, applies their relocations and finalises them. A module can free
//! only all of its code at once, and remembers every function for as long as it lives. So each batch
//! has a module of its own, and the memory that it is lent stays the code space's.

use std::io;

use cranelift_jit::{BranchProtection, JITBuilder, JITMemoryKind, JITMemoryProvider, JITModule};
use cranelift_module::{Linkage, Module, ModuleError, ModuleReloc, ModuleResult};
use kont_jit::{Isa, Relocation, RelocationKind, Routine};

use super::pages::{Open, Pages};

/// Every target is an address already, so all are given as distances from this symbol, which is zero.
const ORIGIN: &str = "origin";

pub struct Definition {
    pub at: usize,
    pub routine: Routine<usize>,
    /// Under Linux's `perf`, the module writes it to the map of the process.
    pub name: String,
}

#[derive(Default)]
pub struct Batch {
    pub definitions: Vec<Definition>,
    /// Bytes to write over older code, each with their address.
    pub patches: Vec<(usize, Vec<u8>)>,
}

/// The code space, as the memory provider of a module.
struct Provider {
    /// Its ranges are the room of each definition, in their order, and then the place of each patch.
    pages: Open,
    given: usize,
}

impl JITMemoryProvider for Provider {
    /// On AArch64 `size` also counts a veneer for each call, which the module would write only if
    /// the call were out of reach. None is, so they get no room.
    fn allocate(&mut self, size: usize, align: u64, _: JITMemoryKind) -> io::Result<*mut u8> {
        let room = &self.pages.written()[self.given];
        assert!(room.len() <= size && room.start.is_multiple_of(align as usize));
        self.given += 1;
        Ok(room.start as *mut u8)
    }

    /// The code space frees each routine by itself.
    unsafe fn free_memory(&mut self) {}

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        self.pages.seal().map_err(|err| ModuleError::Allocation { err })
    }
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.definitions.is_empty() && self.patches.is_empty()
    }

    /// Afterwards all that it has written can run. If the system refuses to make the pages writable,
    /// as under a cap on memory, nothing is written and the batch comes back.
    pub fn write(self, isa: &Isa, pages: &Pages) -> Result<(), Batch> {
        let rooms = self.definitions.iter().map(|it| it.at..it.at + it.routine.bytes.len());
        let patched = self.patches.iter().map(|(at, bytes)| *at..at + bytes.len());
        // SAFETY: they are sealed within this function, which runs no generated code.
        let Ok(pages) = (unsafe { pages.open(rooms.chain(patched).collect()) }) else {
            return Err(self);
        };
        for (at, bytes) in self.patches {
            // SAFETY: `open` has checked the range, which is writable now.
            unsafe { (at as *mut u8).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        }
        let mut provider = Provider { pages, given: 0 };
        if self.definitions.is_empty() {
            provider.finalize(BranchProtection::None).expect("code pages can be sealed");
            return Ok(());
        }
        let mut builder =
            JITBuilder::with_isa(isa.cranelift.clone(), cranelift_module::default_libcall_names());
        builder.symbol(ORIGIN, std::ptr::null()).memory_provider(Box::new(provider));
        let mut module = JITModule::new(builder);
        self.definitions.into_iter().for_each(|definition| define(&mut module, definition));
        module.finalize_definitions().expect("code pages can be sealed");
        Ok(())
    }
}

fn define(module: &mut JITModule, Definition { at, routine, name }: Definition) {
    // The module calls nothing itself, so one signature serves for all.
    let signature = module.make_signature();
    let origin = module.declare_function(ORIGIN, Linkage::Import, &signature).expect("an import");
    let relocation = |&Relocation { offset, kind, target }: &Relocation<usize>| {
        assert!(kind == RelocationKind::Address || kind.encode(at + offset, target).is_some());
        let (kind, addend) = kind.for_linker();
        ModuleReloc {
            offset: offset as u32,
            kind,
            name: origin.into(),
            addend: target as i64 + addend,
        }
    };
    let relocations: Vec<ModuleReloc> = routine.relocations.iter().map(relocation).collect();
    let id = match module.get_name(&name) {
        None => module.declare_function(&name, Linkage::Local, &signature),
        Some(_) => module.declare_anonymous_function(&signature),
    };
    let id = id.expect("a new function");
    module.define_function_bytes(id, 1, &routine.bytes, &relocations).expect("it has room");
}
