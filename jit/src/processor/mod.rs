//! What the compiler knows about each processor, behind the trait [`Processor`].
//!
//! Invariant: nothing outside this module's folders names a register or an opcode. A folder only
//! makes and changes bytes, so every host can build and test all of them.

mod aarch64;
mod routine;
mod templates;
#[cfg(test)]
mod tests;
mod x86_64;

use std::sync::LazyLock;

use cranelift_codegen::isa::{self, CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
pub use target_lexicon::Architecture;
use target_lexicon::{Aarch64Architecture, Endianness, Triple};

pub use routine::{Relocation, RelocationKind, Routine};

use crate::Target;

/// The instructions that Cranelift cannot be asked for. Their counterparts in the runtime are the
/// stubs, with which they share the use of registers.
pub trait Processor: Sync {
    /// How far a direct call can go, in bytes.
    fn reach(&self) -> usize;

    /// A direct call, placed at `at`.
    fn call(&self, at: usize, to: usize) -> Vec<u8>;

    /// Code that jumps to any address, and changes no register that compiled code uses.
    fn far_jump(&self, to: usize) -> Routine<usize>;

    /// Code that calls a primitive on the host's stack.
    fn thunk(&self, thunk: Thunk) -> Routine<usize>;

    /// The checks at a procedure's entry. They run before its frame exists, so when one fails the
    /// call goes to the runtime as it is, and the body needs no slow path.
    fn entry_checks(&self, checks: EntryChecks) -> (Routine<Target>, Entries);

    /// The convention that functions are compiled with. If it cannot make tail calls, each is
    /// emitted as a call for [`Processor::make_jump`].
    fn convention(&self) -> CallConv;

    /// So many breakpoints follow a call that is to become a jump, to make room for that.
    fn jump_padding(&self) -> usize;

    /// Turns the call whose relocation is at `offset` into a jump, and gives its new relocation.
    fn make_jump(
        &self,
        code: &mut [u8],
        offset: usize,
        jump: Jump,
    ) -> Option<(usize, RelocationKind)>;

    /// Cranelift branches on overflow by moving the flag to a register and testing that, which is
    /// twice the work of an addition. Nothing else reads the register, so where the code ends in
    /// those instructions, this makes the branch test the flag. Says whether it has.
    fn fuse_overflow_branch(&self, code: &mut [u8]) -> bool;

    /// Sets Cranelift's own flags. For the host, they say already what the processor can do.
    fn configure(&self, flags: &mut isa::Builder, is_host: bool);
}

/// What a call that never returns stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Jump {
    /// The frame stays. As a call, it would make the processor expect a return.
    Throw,
    TailCall,
    /// A tail call through the entry at this offset in the code of the closure.
    TailCallUnknown(usize),
}

/// The way from compiled code into one primitive. A stub shared by all of them would make an
/// indirect call, whose target the processor often mispredicts.
#[derive(Clone, Copy)]
pub struct Thunk {
    /// It takes the runtime, the argument area and `count`, and gives a value and what it raises.
    pub function: usize,
    pub count: usize,
    /// The stub to which a raise goes, with `primitive` as its first argument.
    pub raised: usize,
    pub primitive: usize,
}

/// The polls that must stand before a function's entry.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checks {
    pub stack: bool,
    pub heap: bool,
}

#[derive(Clone, Copy)]
pub struct EntryChecks {
    pub polls: Checks,
    /// The address of a word that each call counts down.
    pub counter: Option<usize>,
    /// Where a call goes when a poll is due, or that word has become negative.
    pub on_poll: Target,
    /// How many arguments the counted entry accepts, and where a call with another number goes.
    pub count: usize,
    pub on_other_count: Target,
}

/// Offsets in a function's code.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entries {
    /// For a call with more arguments than there are registers: it checks their count.
    pub counted: usize,
    pub direct: usize,
    /// Where Cranelift's code starts. It must lie at a multiple of 16, for its constants.
    pub body: usize,
}

fn processor_of(triple: &Triple) -> Option<&'static dyn Processor> {
    let is_plain = triple.pointer_width().is_ok_and(|width| width.bytes() == 8)
        && triple.endianness() == Ok(Endianness::Little);
    match triple.architecture {
        Architecture::X86_64 if is_plain => Some(&x86_64::X86_64),
        Architecture::Aarch64(Aarch64Architecture::Aarch64) if is_plain => Some(&aarch64::Aarch64),
        _ => None,
    }
}

/// The architecture in a name such as `aarch64` or `x86_64-apple-darwin`, if it has a back end.
pub fn architecture_named(name: &str) -> Option<Architecture> {
    let triple: Triple = name.replace("x86-64", "x86_64").parse().ok()?;
    processor_of(&triple).map(|_| triple.architecture)
}

/// A processor, with Cranelift's back end for it.
pub struct Isa {
    pub architecture: Architecture,
    pub processor: &'static dyn Processor,
    pub cranelift: OwnedTargetIsa,
    templates: templates::Templates,
}

impl Isa {
    /// `None` where there is no back end, or the processor cannot round a float by itself.
    pub fn host() -> Option<&'static Isa> {
        static HOST: LazyLock<Option<Isa>> =
            LazyLock::new(|| Isa::new(cranelift_native::builder().ok()?, true));
        HOST.as_ref()
    }

    /// For a typical processor of that kind. Only the host's is there without the feature `cross`.
    pub fn typical(architecture: Architecture) -> Option<Isa> {
        Isa::new(isa::lookup(Triple { architecture, ..Triple::host() }).ok()?, false)
    }

    fn new(mut builder: isa::Builder, is_host: bool) -> Option<Isa> {
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", "none"),
            ("enable_verifier", "false"),
            ("enable_pinned_reg", "true"),
            // Tail calls need them, and so does the collector's walk.
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).expect("a setting of Cranelift");
        }
        let (architecture, processor) =
            (builder.triple().architecture, processor_of(builder.triple())?);
        processor.configure(&mut builder, is_host);
        let cranelift = builder.finish(settings::Flags::new(flags)).ok()?;
        let templates = templates::Templates::default();
        cranelift.has_round().then_some(Isa { architecture, processor, cranelift, templates })
    }
}
