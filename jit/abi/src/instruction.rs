//! The instruction table.
//!
//! Invariant: the enum, the listing and liveness all come from the one table below. The
//! interpreter and the JIT match on the enum without a wildcard, so the compiler points out every
//! place that a new row needs.
//!
//! An instruction that stands for a primitive has a fast path. Whenever that does not apply, it
//! calls the primitive in its slot's link, so errors read the same on every engine.

use std::fmt;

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

macro_rules! instructions {
    ($($(#[doc = $doc:literal])* $name:ident { $($field:ident: $role:ident),* })*) => {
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
    Move { dst: Def, src: Use }
    /// `dst ← bits`
    Immediate { dst: Def, bits: Bits }
    /// `dst ← cell`, which never changes
    Constant { dst: Def, cell: Cell }
    /// `dst ← cell`, which must be bound
    Global { dst: Def, cell: Cell }
    /// `cell ← src`, where `cell` must be bound
    SetGlobal { src: Use, cell: Cell }
    /// `cell ← src`
    Define { src: Use, cell: Cell }
    /// `dst ← cell`, a register of the dynamic state
    Dynamic { dst: Def, cell: Cell }
    /// `cell ← src`, for a register of the dynamic state
    SetDynamic { src: Use, cell: Cell }

    /// `dst ←` the value at `index` of the closure's flat environment
    Captured { dst: Def, closure: Use, index: Index }
    /// `dst ←` a closure of the linked code
    Closure { dst: Def, captured: Uses }
    /// `dst ←` a fresh box for an assigned variable
    MakeBox { dst: Def, src: Use }
    /// `dst ←` the contents of `boxed`
    Unbox { dst: Def, boxed: Use }
    /// the contents of `boxed` `← src`
    SetBox { boxed: Use, src: Use }

    /// `dst ← a + b`
    Add { dst: Def, a: Use, b: Use }
    /// `dst ← a + small`
    AddSmall { dst: Def, a: Use, small: Small }
    /// `dst ← a - b`
    Subtract { dst: Def, a: Use, b: Use }
    /// `dst ← a - small`
    SubtractSmall { dst: Def, a: Use, small: Small }
    /// `dst ← a × b`
    Multiply { dst: Def, a: Use, b: Use }
    /// `dst ← a / b`
    Divide { dst: Def, a: Use, b: Use }
    /// `dst ← (car pair)`
    Car { dst: Def, pair: Use }
    /// `dst ← (cdr pair)`
    Cdr { dst: Def, pair: Use }
    /// `dst ← (car . cdr)`
    Cons { dst: Def, car: Use, cdr: Use }
    /// `dst ← vector[index]`
    VectorRef { dst: Def, vector: Use, index: Use }
    /// `vector[index] ← src`
    VectorSet { vector: Use, index: Use, src: Use }
    /// `dst ←` field `index` of `record`, which must be of type `of`
    RecordRef { dst: Def, record: Use, of: Use, index: Index }
    /// field `index` of `record` `← src`
    RecordSet { record: Use, of: Use, index: Index, src: Use }
    /// `dst ← (op a)`
    Unary { op: Operation, dst: Def, a: Use }
    /// `dst ← (op a b)`
    Binary { op: Operation, dst: Def, a: Use, b: Use }
    /// `dst ← (op a b c)`
    Ternary { op: Operation, dst: Def, a: Use, b: Use, c: Use }
    /// `dst ←` the linked primitive's result
    Primitive { dst: Def, args: Uses }

    /// `pc ← to`, forwards
    Jump { to: Label }
    /// `pc ← to`, the head of a loop. It polls, and counts towards entering compiled code.
    Repeat { to: Label }
    /// `pc ← to` if the truth of `test` is `when`
    If { when: When, test: Use, to: Label }
    /// `pc ← to` if `(eqv? a b)` is `when`
    IfEq { when: When, a: Use, b: Use, to: Label }
    /// `pc ← to` if `(eqv? a bits)` is `when`
    IfImmediate { when: When, a: Use, bits: Bits, to: Label }
    /// `pc ← to` if `(pair? a)` is `when`
    IfPair { when: When, a: Use, to: Label }
    /// `pc ← to` if `(order a b)` is `when`
    IfCompare { when: When, order: Order, a: Use, b: Use, to: Label }
    /// `pc ← to` if `(order a small)` is `when`
    IfCompareSmall { when: When, order: Order, a: Use, small: Small, to: Label }

    /// Calls `callee`. A `Result` follows.
    Call { callee: Use, args: Uses }
    /// Calls the linked clause, with no check. A `Result` follows.
    CallKnown { closure: Use, args: Uses }
    /// `dst ←` what the call has returned. A frame waits here.
    Result { dst: Def }
    /// Replaces this frame by a call of `callee`
    TailCall { callee: Use, args: Uses }
    /// Replaces this frame by a call of the linked clause
    TailCallKnown { closure: Use, args: Uses }
    /// Returns `src` to the caller
    Return { src: Use }
    /// `dst ←` the values that `src` stands for, which must be as many
    Receive { dst: Defs, src: Use }
    /// `dst ←` the continuation of this frame
    Capture { dst: Def }
    /// Returns `src` to the continuation `frames`
    Throw { frames: Use, src: Use }
}

const _: () = assert!(size_of::<Instr>() == 12);

impl Instr {
    /// Whether the next slot may run after this one.
    #[inline]
    pub fn falls_through(self) -> bool {
        use Instr::{Jump, Repeat, Return, TailCall, TailCallKnown, Throw};
        !matches!(
            self,
            Jump { .. }
                | Repeat { .. }
                | TailCall { .. }
                | TailCallKnown { .. }
                | Return { .. }
                | Throw { .. }
        )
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

    #[inline]
    pub fn each_def(mut self, mut visit: impl FnMut(Reg)) {
        self.operands(|operand| match operand {
            Operand::Def(reg) => visit(*reg),
            Operand::Defs(window) => window.iter().for_each(&mut visit),
            _ => {}
        });
    }
}
