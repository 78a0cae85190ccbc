//! The optimisations by name, and the other choices that a compilation takes.

macro_rules! passes {
    ($(#[doc = $doc:literal] $pass:ident = $name:literal,)*) => {
        /// An optimisation that can be switched off.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Pass {
            $(#[doc = $doc] $pass,)*
        }

        impl Pass {
            pub const ALL: &[Pass] = &[$(Pass::$pass),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            pub fn description(self) -> &'static str {
                [$($doc),*][self as usize].trim_start()
            }
        }
    };
}

passes! {
    /// Puts the body of a known procedure in place of its call.
    Inline = "inline",
    /// Inlines a recursive procedure into itself.
    Recursion = "recursion",
    /// Tests a procedure's base case at the call site, where the whole is not inlined.
    BaseCase = "base-case",
    /// Tests for each of the procedures that a call has reached, and calls that one directly.
    Dispatch = "dispatch",
    /// Makes plain calls of `apply` and `call-with-values`, for the argument counts they have seen.
    Spread = "spread",
    /// Runs a loop's first turn before the loop, so that the guards of invariants leave it.
    Peel = "peel",
    /// Reuses computed values, and forwards stores and loads to later loads.
    Redundancy = "redundancy",
    /// Removes the allocation of objects that never leave the compiled code.
    Escape = "escape",
    /// Propagates types, and removes the guards and branches that they decide.
    Types = "types",
    /// Captures a continuation only where it may outlive its frame, and elsewhere returns for a throw.
    Captures = "captures",
    /// Keeps flonums and inexact complex numbers in registers through joins and loops.
    Unbox = "unbox",
    /// Keeps integers of up to a few words in registers, and makes a bignum only where one escapes.
    Wide = "wide",
    /// Tracks the ranges of fixnums, and removes overflow and bounds checks.
    Ranges = "ranges",
    /// Drops the write barrier for stores into fresh objects.
    Barriers = "barriers",
    /// Counts a long loop's turns, tests its bounds before them, and polls once in many of them.
    Trips = "trips",
    /// Takes the tags off the flonums of a vector that such a loop goes through.
    Flat = "flat",
    /// Runs several turns of such a loop, or of one along a list, for each jump back.
    Unroll = "unroll",
    /// Runs two turns of such a loop in each instruction.
    Vectorise = "vectorise",
    /// Makes one jump through a table of a long `case`.
    Switch = "switch",
    /// Guesses where the next pair of a list lies, so that a walk need not wait for each load.
    Strides = "strides",
}

impl Pass {
    /// Those that lean code goes without. They make most of the code, and so most of the work.
    pub(crate) const COPYING: [Pass; 5] =
        [Pass::Inline, Pass::Recursion, Pass::Dispatch, Pass::Peel, Pass::Unroll];
}

/// A set of optimisations.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Passes(u32);

impl Passes {
    pub fn contains(self, pass: Pass) -> bool {
        self.0 & 1 << pass as u32 != 0
    }

    pub fn insert(&mut self, pass: Pass) {
        self.0 |= 1 << pass as u32;
    }

    pub fn iter(self) -> impl Iterator<Item = Pass> {
        Pass::ALL.iter().copied().filter(move |&pass| self.contains(pass))
    }
}

impl FromIterator<Pass> for Passes {
    fn from_iter<I: IntoIterator<Item = Pass>>(passes: I) -> Passes {
        Passes(passes.into_iter().fold(0, |bits, pass| bits | 1 << pass as u32))
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub disabled: Passes,
    /// Make *lean* code, without the passes that copy code, unless the clause has a long loop. Each
    /// call of it counts down the word at this address, and goes to the runtime below zero.
    pub lean_counter: Option<usize>,
    /// Add exits that the context's countdown forces, at places drawn from this seed.
    pub stress: Option<u64>,
    /// Check the ir after each pass, and Cranelift's at the end. A fault is a panic.
    pub validate: bool,
    /// Make the code assert what the passes have concluded.
    pub checks_facts: bool,
    /// For the profiler: poll before each call and return, and give each guard its own exit.
    pub is_sampled: bool,
    pub keep_ir: bool,
    pub keep_clif: bool,
    /// Make a [`Dump`](crate::Dump) that says which bytecode each part of the code comes from.
    pub keep_origins: bool,
    /// Make the [`Assembly`](crate::Assembly) for this processor, and not for the host's.
    pub list_for: Option<crate::Architecture>,
    /// Add the ir after each pass to it, and give each guard an exit that says which it is.
    pub keep_stages: bool,
}
