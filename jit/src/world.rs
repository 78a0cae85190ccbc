//! What the compiler may ask about the running program.
//!
//! The VM's own things are known here only by their addresses.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;

use kont_abi::bytecode::Bytecode;
use kont_abi::context::CellId;
use kont_abi::op::Op;
use kont_abi::{Effect, Word, foreign};

use crate::Type;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClauseRef(pub usize);

/// What the first word of a procedure holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CodeRef(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PrimitiveRef(pub usize);

/// An instruction of the bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub clause: ClauseRef,
    pub pc: usize,
}

/// How control comes into a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entry {
    /// A call that passes the clause's parameters, with any rest list made already.
    Call,
    /// A call with so many arguments, all in registers, of a clause that has a rest list.
    Rest(usize),
    /// It takes an interpreted frame over at this pc. The live registers are in the argument area.
    Resume(usize),
}

impl Entry {
    pub fn pc(self) -> usize {
        if let Entry::Resume(pc) = self { pc } else { 0 }
    }

    pub fn resumes(self) -> bool {
        matches!(self, Entry::Resume(_))
    }
}

/// How far to trust a profile. Each trusts it less than the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Speculation {
    /// Guard what was seen, and leave out what never ran.
    Full,
    /// Guard what was seen, but compile every branch.
    TypesOnly,
    /// Compile every instruction in its general form, which leaves only for an error.
    None,
}

pub enum Callee {
    Primitive(PrimitiveRef),
    /// `escapes` says whether the program can tell one closure of this code from another.
    Closure {
        clauses: Vec<ClauseRef>,
        escapes: bool,
    },
}

pub struct PrimitiveInfo {
    pub name: &'static str,
    pub counts: RangeInclusive<usize>,
    pub effect: Effect,
    /// A request to the engine must be called like a procedure.
    pub request: Option<Request>,
}

#[derive(Clone, Copy)]
pub enum Request {
    /// Calls its first argument with the others, of which the last is a list.
    Apply,
    /// Calls its first argument with the values that the second stands for.
    ApplyValues,
    Other,
}

#[derive(Clone, Copy, Debug)]
pub enum Constant {
    Immediate(Word),
    Flonum(f64),
    /// The cell holds it for ever. `length` is that of a vector, or in bytes, of a numeric vector or
    /// a bignum.
    Object {
        cell: CellId,
        ty: Type,
        code: Option<CodeRef>,
        length: Option<usize>,
    },
}

pub enum GlobalState {
    Unbound,
    /// Bound, and read each time.
    Variable,
    /// The VM invalidates the code before this changes.
    Constant(Constant),
}

/// Everything that it names lives as long as the code that is being compiled.
pub trait World<'a> {
    fn bytecode(&mut self, clause: ClauseRef) -> &'a Bytecode;
    fn speculation(&mut self, clause: ClauseRef) -> Speculation;
    fn name(&mut self, clause: ClauseRef) -> String;
    /// Whether the clause comes with kont, so that its profile mixes those of many callers.
    fn is_bundled(&mut self, clause: ClauseRef) -> bool;
    /// `None` for code that has died since a profile saw it, or that has no clause.
    fn callee(&mut self, code: CodeRef) -> Option<Callee>;
    /// For a call that has reached several codes, or has gone through `apply` or `call-with-values`:
    /// those codes, each with its share of the calls, the largest first.
    fn targets(&mut self, place: Place) -> Vec<(CodeRef, f32)>;
    fn primitive(&mut self, primitive: PrimitiveRef) -> PrimitiveInfo;
    /// The fast path of a call of the primitive with `count` arguments.
    fn op(&mut self, primitive: PrimitiveRef, count: usize) -> Option<Op>;
    /// The procedure of a primitive that must be called as procedures are, since it may have Scheme
    /// code called in its place.
    fn as_procedure(&mut self, primitive: PrimitiveRef) -> Option<Constant>;
    /// What a primitive always gives for these arguments, if that is cheap to know.
    fn evaluate(&mut self, primitive: PrimitiveRef, args: &[Constant]) -> Option<Constant>;
    /// Whether the word is the symbol of this name.
    fn is_symbol(&mut self, word: Word, name: &str) -> bool;
    /// The type of C that the word names, if it is such a symbol and the program may use the memory
    /// of C.
    fn foreign_type(&mut self, word: Word) -> Option<foreign::Type>;
    /// The signature with this number, and the address of the stub through which C is called.
    /// `None` if the program may not use C.
    fn foreign_signature(&mut self, number: usize) -> Option<(foreign::Signature, usize)>;
    /// The address of that signature's [trampoline](crate::Trampolines::call).
    fn foreign_trampoline(&mut self, number: usize) -> Option<NonZeroUsize>;
    /// Whether one record type is the other or descends from it. `None` if either is no such type.
    fn is_subtype(&mut self, of: Word, ancestor: Word) -> Option<bool>;
    /// Whether the word is a record type that can have no subtype.
    fn is_sealed(&mut self, of: Word) -> bool;
    fn constant(&mut self, cell: CellId) -> Constant;
    /// If the constant in a cell is a bignum: whether it is negative, and its magnitude's limbs.
    fn bignum(&mut self, cell: CellId) -> Option<(bool, &'a [u64])>;
    /// What the constant closure in a cell has captured, if that is worth knowing.
    fn captured(&mut self, closure: CellId, index: u16) -> Option<Constant>;
    fn global(&mut self, cell: CellId) -> GlobalState;
    /// Makes a global variable for good, so that compiled code may assign it. Says if it is bound.
    fn will_assign(&mut self, cell: CellId) -> bool;
    /// The primitive that makes a vector flat, and says whether it is. With `None` no vector is flat,
    /// and the VM invalidates the code before that changes.
    fn flatten_or_rely_on_plain(&mut self) -> Option<PrimitiveRef>;
    /// From now on, vectors may be flat.
    fn expect_flat_vectors(&mut self);
    /// The number that names this call in the context's `call_site`.
    fn call_site(&mut self, place: Place) -> u32;
    /// Hears the name of each instruction that is built.
    fn note_instruction(&mut self, name: &'static str);
}
