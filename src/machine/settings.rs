//! What a machine is built from.

use std::path::PathBuf;
use std::time::Duration;

use super::memory;
use crate::runtime::{Dialect, Permissions, heap};
use crate::syntax::files::Files;

/// What runs the programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineKind {
    /// The CEK machine: slow, and written to be obviously right.
    Cek,
    /// The bytecode interpreter alone.
    Interp,
    /// The interpreter, and machine code for what gets hot.
    #[default]
    Jit,
}

impl EngineKind {
    pub(crate) const ALL: &[EngineKind] = &[EngineKind::Cek, EngineKind::Interp, EngineKind::Jit];

    /// The name that the command line knows it by.
    pub(crate) fn name(self) -> &'static str {
        match self {
            EngineKind::Cek => "cek",
            EngineKind::Interp => "interp",
            EngineKind::Jit => "jit",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub engine: EngineKind,
    /// How hot a procedure gets before it is compiled. Giving one also compiles on the spot.
    pub jit_threshold: Option<u32>,
    /// The seeds of the kinds of stress.
    pub stress_gc: Option<u64>,
    pub stress_deopt: Option<u64>,
    pub stress_delay: Option<u64>,
    /// Whether compiled code asserts what the passes have concluded.
    pub checks_facts: bool,
    /// Whether the process is kont's own, so that parallel forms may fork workers.
    pub may_fork: bool,
    /// The most workers. `None` is one for each processor.
    pub jobs: Option<usize>,
    /// With a seed, every task of a parallel form goes to a worker first.
    pub stress_workers: Option<u64>,
    /// The optimisations to leave out.
    pub disabled: kont_jit::Passes,
    /// A stage that the VM lists each procedure at, as it gets there.
    pub listing: Option<crate::vm::Stage>,
    /// Whether the VM takes samples.
    pub profile: bool,
    /// Whether the VM notes what its JIT does.
    pub record: bool,
    /// Whether code keeps its variables, and a failed run its frames, for the debugger.
    pub debug: bool,
    /// Whether the VM verifies its bytecode. In a debug build and under stress it always does.
    pub verify: bool,
    /// Whether to name machine code for `perf`.
    pub perf_map: bool,
    /// `None` follows the memory that the process may use.
    pub max_heap: Option<usize>,
    pub max_stack: Option<usize>,
    /// For each evaluation.
    pub timeout: Option<Duration>,
    /// The steps that CEK may take in all.
    pub fuel: Option<u64>,
    /// `None` leaves it to the program to declare one.
    pub dialect: Option<Dialect>,
    pub search_folders: Vec<PathBuf>,
    pub files: Files,
    pub permissions: Permissions,
    pub command_line: Vec<String>,
}

impl Settings {
    /// A collection needs room for two copies of what lives, and a third is left for the rest.
    pub fn heap_limit(&self) -> usize {
        self.max_heap.unwrap_or_else(|| memory::available() / 3)
    }

    /// It is capped, so that a missing base case is reported within seconds.
    pub fn stack_limit(&self) -> usize {
        self.max_stack
            .unwrap_or_else(|| (memory::available() / 4).min(2 << 30))
            .min(heap::memory_share())
    }
}
