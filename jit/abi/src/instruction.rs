//! The instruction table.
//!
//! Invariant: the enum, the listing, liveness, the verifier and what the JIT may repeat all come
//! from the one table below. The interpreter and the JIT match on the enum without a wildcard, so
//! the compiler points out every place that a new row needs.
//!
//! An instruction that stands for a primitive has a fast path. Whenever that does not apply, it
//! calls the primitive in its slot's link, so errors read the same on every engine.

use std::fmt;

use crate::Effect;
use crate::context::CellId;
use crate::op::{Op, Relation};

/// A register of an interpreted frame, kept as its offset in words from the frame pointer.
///
/// ```text
///  +1  return address      } the same linkage as a compiled frame has
///   0  caller's fp         }
///  -1  saved pc
///  -2  clause
///  -3  r0, the closure
///  -4  r1, the first argument …
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reg(i16);

impl Reg {
    pub const CLOSURE: Reg = Reg::new(0);
    pub const LIMIT: usize = 32_000;
    /// A callee's frame overlaps its caller's, so that the arguments are already in place. This
    /// many registers before the first argument become its linkage and its closure.
    pub const BEFORE_ARGUMENTS: usize = 5;

    #[inline]
    pub const fn new(index: usize) -> Reg {
        Reg(-3 - index as i16)
    }

    #[inline]
    pub const fn index(self) -> usize {
        (-3 - self.0) as usize
    }

    #[inline(always)]
    pub const fn offset(self) -> isize {
        self.0 as isize
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "r{}", self.index())
    }
}

/// A run of neighbouring registers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Window {
    pub first: Reg,
    pub count: u16,
}

impl Window {
    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Reg> + ExactSizeIterator {
        (0..usize::from(self.count)).map(move |at| Reg::new(self.first.index() + at))
    }
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// A jump's distance, in slots from the jump itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Offset(pub i32);

impl Offset {
    #[inline]
    pub fn from(self, pc: usize) -> usize {
        pc.wrapping_add_signed(self.0 as isize)
    }
}

macro_rules! roles {
    ($($(#[$doc:meta])* $role:ident = $type:ty;)*) => {
        $(type $role = $type;)*

        /// One field of an instruction, under the role that it plays.
        #[derive(Debug)]
        pub enum Operand<'a> {
            $($(#[$doc])* $role(&'a mut $role),)*
        }
    };
}

roles! {
    /// Written, after every `Use` has been read.
    Def = Reg;
    Defs = Window;
    Use = Reg;
    Uses = Window;
    Label = Offset;
    Cell = CellId;
    /// A whole value that needs no heap, sign-extended to a word.
    Bits = i32;
    /// A fixnum.
    Small = i16;
    Index = u16;
    /// A branch is taken when its test gives this.
    When = bool;
    Order = Relation;
    Operation = Op;
}

/// What an instruction does besides writing its registers, jumping, or raising an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effects {
    Own(Effect),
    /// Those of the primitive in its slot's link.
    OfPrimitive,
    /// Any, since other code may run: it calls, polls, or deals with a continuation.
    Control,
}

/// What the linker must put in the link of an instruction's slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Links {
    Nothing,
    Primitive,
    /// The code of a `lambda`.
    Code,
    Clause,
}

/// The meaning of the words for effects and flow in a row.
macro_rules! column {
    (OfPrimitive) => {
        Effects::OfPrimitive
    };
    (Control) => {
        Effects::Control
    };
    (FallsThrough) => {
        true
    };
    (Leaves) => {
        false
    };
    ($effect:ident) => {
        Effects::Own(Effect::$effect)
    };
}

/// A row is `Name { operand: Role, … } [effects, flow, link]`. No column has a default.
macro_rules! instructions {
    ($(
        $(#[doc = $doc:literal])*
        $name:ident { $($field:ident: $role:ident),* } [$effects:ident, $flow:ident, $links:ident]
    )*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Instr {
            $($(#[doc = $doc])* $name { $($field: $role),* },)*
        }

        impl Instr {
            /// Each instruction's name, operands and meaning.
            pub const TABLE: &[(&str, &str, &str)] =
                &[$((stringify!($name), stringify!($($field),*), concat!($($doc),*)),)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Instr::$name { .. } => stringify!($name),)*
                }
            }

            pub fn effects(self) -> Effects {
                match self {
                    $(Instr::$name { .. } => column!($effects),)*
                }
            }

            /// Whether the next slot may run after this one.
            #[inline]
            pub fn falls_through(self) -> bool {
                match self {
                    $(Instr::$name { .. } => column!($flow),)*
                }
            }

            pub fn links(self) -> Links {
                match self {
                    $(Instr::$name { .. } => Links::$links,)*
                }
            }

            #[inline]
            pub fn operands(&mut self, mut visit: impl FnMut(Operand)) {
                match self {
                    $(Instr::$name { $($field),* } => { $(visit(Operand::$role($field));)* })*
                }
            }
        }
    };
}

instructions! {
    /// `dst ← src`
    Move { dst: Def, src: Use } [Pure, FallsThrough, Nothing]
    /// `dst ← bits`
    Immediate { dst: Def, bits: Bits } [Pure, FallsThrough, Nothing]
    /// `dst ← cell`, which never changes
    Constant { dst: Def, cell: Cell } [Pure, FallsThrough, Nothing]
    /// `dst ← cell`, which must be bound
    Global { dst: Def, cell: Cell } [Reads, FallsThrough, Nothing]
    /// `cell ← src`, where `cell` must be bound
    SetGlobal { src: Use, cell: Cell } [Writes, FallsThrough, Nothing]
    /// `cell ← src`
    Define { src: Use, cell: Cell } [Writes, FallsThrough, Nothing]
    /// `dst ← cell`, a register of the dynamic state
    Dynamic { dst: Def, cell: Cell } [Reads, FallsThrough, Nothing]
    /// `cell ← src`, for a register of the dynamic state
    SetDynamic { src: Use, cell: Cell } [Writes, FallsThrough, Nothing]

    /// `dst ←` the value at `index` of the closure's flat environment
    Captured { dst: Def, closure: Use, index: Index } [Pure, FallsThrough, Nothing]
    /// `dst ←` a closure of the linked code
    Closure { dst: Def, captured: Uses } [Pure, FallsThrough, Code]
    /// `dst ←` a fresh box for an assigned variable
    MakeBox { dst: Def, src: Use } [Pure, FallsThrough, Nothing]
    /// `dst ←` the contents of `boxed`
    Unbox { dst: Def, boxed: Use } [Reads, FallsThrough, Nothing]
    /// the contents of `boxed` `← src`
    SetBox { boxed: Use, src: Use } [Writes, FallsThrough, Nothing]

    /// `dst ← a + b`
    Add { dst: Def, a: Use, b: Use } [Pure, FallsThrough, Primitive]
    /// `dst ← a + small`
    AddSmall { dst: Def, a: Use, small: Small } [Pure, FallsThrough, Primitive]
    /// `dst ← a - b`
    Subtract { dst: Def, a: Use, b: Use } [Pure, FallsThrough, Primitive]
    /// `dst ← a - small`
    SubtractSmall { dst: Def, a: Use, small: Small } [Pure, FallsThrough, Primitive]
    /// `dst ← a × b`
    Multiply { dst: Def, a: Use, b: Use } [Pure, FallsThrough, Primitive]
    /// `dst ← a / b`
    Divide { dst: Def, a: Use, b: Use } [Pure, FallsThrough, Primitive]
    /// `dst ← (car pair)`
    Car { dst: Def, pair: Use } [Reads, FallsThrough, Primitive]
    /// `dst ← (cdr pair)`
    Cdr { dst: Def, pair: Use } [Reads, FallsThrough, Primitive]
    /// `dst ← (car . cdr)`
    Cons { dst: Def, car: Use, cdr: Use } [Pure, FallsThrough, Primitive]
    /// `dst ← vector[index]`
    VectorRef { dst: Def, vector: Use, index: Use } [Reads, FallsThrough, Primitive]
    /// `vector[index] ← src`
    VectorSet { vector: Use, index: Use, src: Use } [Writes, FallsThrough, Primitive]
    /// `dst ←` field `index` of `record`, which must be of type `of`
    RecordRef { dst: Def, record: Use, of: Use, index: Index } [Reads, FallsThrough, Primitive]
    /// field `index` of `record` `← src`
    RecordSet { record: Use, of: Use, index: Index, src: Use } [Writes, FallsThrough, Primitive]
    /// `dst ← (op a)`
    Unary { op: Operation, dst: Def, a: Use } [OfPrimitive, FallsThrough, Primitive]
    /// `dst ← (op a b)`
    Binary { op: Operation, dst: Def, a: Use, b: Use } [OfPrimitive, FallsThrough, Primitive]
    /// `dst ← (op a b c)`
    Ternary { op: Operation, dst: Def, a: Use, b: Use, c: Use }
        [OfPrimitive, FallsThrough, Primitive]
    /// `dst ←` the linked primitive's result
    Primitive { dst: Def, args: Uses } [OfPrimitive, FallsThrough, Primitive]

    /// `pc ← to`, forwards
    Jump { to: Label } [Pure, Leaves, Nothing]
    /// `pc ← to`, the head of a loop. It polls, and counts towards entering compiled code.
    Repeat { to: Label } [Control, Leaves, Nothing]
    /// `pc ← to` if the truth of `test` is `when`
    If { when: When, test: Use, to: Label } [Pure, FallsThrough, Nothing]
    /// `pc ← to` if `(eqv? a b)` is `when`
    IfEq { when: When, a: Use, b: Use, to: Label } [Pure, FallsThrough, Nothing]
    /// `pc ← to` if `(eqv? a bits)` is `when`
    IfImmediate { when: When, a: Use, bits: Bits, to: Label } [Pure, FallsThrough, Nothing]
    /// `pc ← to` if `(pair? a)` is `when`
    IfPair { when: When, a: Use, to: Label } [Pure, FallsThrough, Nothing]
    /// `pc ← to` if `(order a b)` is `when`
    IfCompare { when: When, order: Order, a: Use, b: Use, to: Label }
        [Pure, FallsThrough, Primitive]
    /// `pc ← to` if `(order a small)` is `when`
    IfCompareSmall { when: When, order: Order, a: Use, small: Small, to: Label }
        [Pure, FallsThrough, Primitive]

    /// Calls `callee`. A `Result` follows.
    Call { callee: Use, args: Uses } [Control, FallsThrough, Nothing]
    /// Calls the linked clause, with no check. A `Result` follows.
    CallKnown { closure: Use, args: Uses } [Control, FallsThrough, Clause]
    /// `dst ←` what the call has returned. A frame waits here.
    Result { dst: Def } [Control, FallsThrough, Nothing]
    /// Replaces this frame by a call of `callee`
    TailCall { callee: Use, args: Uses } [Control, Leaves, Nothing]
    /// Replaces this frame by a call of the linked clause
    TailCallKnown { closure: Use, args: Uses } [Control, Leaves, Clause]
    /// Returns `src` to the caller
    Return { src: Use } [Pure, Leaves, Nothing]
    /// `dst ←` the values that `src` stands for, which must be as many
    Receive { dst: Defs, src: Use } [Pure, FallsThrough, Nothing]
    /// `dst ←` the continuation of this frame
    Capture { dst: Def } [Control, FallsThrough, Nothing]
    /// Returns `src` to the continuation `frames`
    Throw { frames: Use, src: Use } [Control, Leaves, Nothing]
}

const _: () = assert!(size_of::<Instr>() == 12);

impl Instr {
    /// The register of a branch that tests one word, and needs no primitive for it.
    pub fn tested(self) -> Option<Reg> {
        match self {
            Instr::If { test: a, .. } | Instr::IfImmediate { a, .. } | Instr::IfPair { a, .. } => {
                Some(a)
            }
            _ => None,
        }
    }

    pub fn is_call(self) -> bool {
        use Instr::{Call, CallKnown, TailCall, TailCallKnown};
        matches!(self, Call { .. } | CallKnown { .. } | TailCall { .. } | TailCallKnown { .. })
    }

    pub fn label(mut self) -> Option<Offset> {
        let mut label = None;
        self.operands(|operand| {
            if let Operand::Label(to) = operand {
                label = Some(*to);
            }
        });
        label
    }

    #[inline]
    pub fn each_use(mut self, mut visit: impl FnMut(Reg)) {
        self.operands(|operand| match operand {
            Operand::Use(reg) => visit(*reg),
            Operand::Uses(window) => window.iter().for_each(&mut visit),
            _ => {}
        });
    }

    pub fn defines(self, reg: Reg) -> bool {
        let mut is_defined = false;
        self.each_def(|defined| is_defined |= defined == reg);
        is_defined
    }

    #[inline]
    pub fn each_def(mut self, mut visit: impl FnMut(Reg)) {
        self.operands(|operand| match operand {
            Operand::Def(reg) => visit(*reg),
            Operand::Defs(window) => window.iter().for_each(&mut visit),
            _ => {}
        });
    }
}
