//! The table of the operations: what each takes and gives, and what it does besides.
//!
//! Invariant: a row has no default, and all that a pass asks about an operation in general is read
//! from its row. So a new operation cannot count as harmless by being forgotten.

use kont_abi::Effect;
use kont_abi::context::CellId;
use kont_abi::object::Kind;

use super::{Field, IntOp, Op, Rep, Shape, Test, Type};

pub struct Row {
    pub takes: Takes,
    pub gives: Class,
    pub reads: Memory,
    pub writes: Memory,
    pub allocation: Allocation,
    pub control: Control,
}

/// The representations that an operand or a result may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Void,
    Tagged,
    Bare,
    /// Tagged or bare.
    Word,
    Double,
    Any,
}

#[derive(Clone, Copy)]
pub enum Takes {
    Each(&'static [Class]),
    /// Any number of operands.
    All(Class),
    /// The operands of the test, and then so many that are like the result.
    Tested(Test, usize),
    /// Tagged fields, and then a bare header.
    Headed,
    /// One operand for each parameter of the target.
    Passed,
}

/// A part of the memory that can change.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Memory {
    Nothing,
    /// This field of any object.
    Slot(Field),
    /// Any element of any object of this kind.
    Elements(Kind),
    Cell(CellId),
    /// Whether an object of this kind holds its elements in one way or in another.
    Layout(Kind),
    /// The countdown of `--stress deopt`.
    Countdown,
    /// The gate, and all that C can reach, which includes the elements of numeric vectors. Another
    /// thread may change it, so a load counts as a write, and is neither reused nor removed.
    Foreign,
    Everything,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Allocation {
    Never,
    /// It makes one object of a known size.
    Fixed,
    /// It may note a slot for the collector, which takes a word of the nursery.
    Notes,
    /// It may move the top of the nursery by any amount.
    Some,
    /// It may collect, so objects may move while it runs.
    Collects,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// It stands in no block, and is made afresh wherever it is used.
    Floats,
    /// A block defines it.
    Parameter,
    Continues,
    /// It has a state only where it may exit.
    MayExit,
    /// It exits with its state, or continues.
    Checks,
    /// It calls other code, and its state says which frames wait meanwhile.
    Calls,
    /// It ends a block that has so many targets.
    Ends(usize),
    /// It ends a block, and always exits with its state.
    Exits,
}

impl Op {
    #[inline(always)]
    #[rustfmt::skip]
    pub fn row(self) -> Row {
        use Allocation::{Collects, Fixed, Never, Notes, Some};
        use Class::{Any, Bare, Double, Tagged, Void, Word};
        use Control::{Calls, Checks, Continues, Ends, Exits, Floats, MayExit, Parameter};
        use Memory::{Cell, Elements, Everything, Foreign, Nothing};
        use Takes::{All, Each, Headed, Passed, Tested};
        const BYTES: Memory = Elements(Kind::U8Vector);
        const VECTORS: Memory = Elements(Kind::Vector);
        let noted = |barrier: bool| if barrier { Notes } else { Never };
        let boxed = |boxes: bool| if boxes { Some } else { Never };

        let (takes, gives, reads, writes, allocation, control) = match self {
            Op::Constant(_)          => (Each(&[]),                    Any,    Nothing,        Nothing,        Never,          Floats),
            Op::Pooled { .. }        => (Each(&[]),                    Tagged, Nothing,        Nothing,        Never,          Floats),
            Op::Virtual(_)           => (All(Any),                     Tagged, Nothing,        Nothing,        Never,          Floats),
            Op::Parameter            => (Each(&[]),                    Any,    Nothing,        Nothing,        Never,          Parameter),

            Op::Int(_)               => (Each(&[Word, Word]),          Word,   Nothing,        Nothing,        Never,          Continues),
            Op::Checked(_)           => (Each(&[Word, Word]),          Word,   Nothing,        Nothing,        Never,          Checks),
            Op::Rest(_)              => (Each(&[Tagged, Tagged]),      Tagged, Nothing,        Nothing,        Never,          Continues),
            Op::Count(_)             => (Each(&[Word]),                Bare,   Nothing,        Nothing,        Never,          Continues),
            Op::Float(_)             => (All(Double),                  Double, Nothing,        Nothing,        Never,          Continues),
            Op::IntToFloat           => (Each(&[Word]),                Double, Nothing,        Nothing,        Never,          Continues),
            Op::FloatToInt           => (Each(&[Double]),              Bare,   Nothing,        Nothing,        Never,          Continues),
            Op::Box                  => (Each(&[Double]),              Tagged, Nothing,        Nothing,        Some,           Continues),
            Op::Tag                  => (Each(&[Double]),              Tagged, Nothing,        Nothing,        Never,          Checks),
            Op::Unbox { .. }         => (Each(&[Tagged]),              Double, Nothing,        Nothing,        Never,          MayExit),
            Op::BoxInteger(_)        => (All(Bare),                    Tagged, Nothing,        Nothing,        Fixed,          Continues),
            Op::Limb { .. }          => (Each(&[Tagged]),              Bare,   Nothing,        Nothing,        Never,          Continues),
            Op::Copy                 => (Each(&[Any]),                 Any,    Nothing,        Nothing,        Never,          Continues),
            Op::Pack                 => (Each(&[Any, Any]),            Any,    Nothing,        Nothing,        Never,          Continues),
            Op::Lane(_)              => (Each(&[Any]),                 Any,    Nothing,        Nothing,        Never,          Continues),
            Op::Select(test)         => (Tested(test, 2),              Any,    test.reads(),   test.writes(),  Never,          Continues),
            Op::Guard(test, _)       => (Tested(test, 0),              Void,   test.reads(),   test.writes(),  Never,          Checks),

            Op::Allocate(Shape::Instance)
                                     => (Headed,                       Tagged, Nothing,        Nothing,        Fixed,          Continues),
            Op::Allocate(_)          => (All(Tagged),                  Tagged, Nothing,        Nothing,        Fixed,          Continues),
            Op::NewString            => (Each(&[Bare, Bare]),          Tagged, Nothing,        Nothing,        Fixed,          Continues),
            Op::ShortName(_)         => (Each(&[Tagged]),              Bare,   Nothing,        Nothing,        Never,          Continues),
            Op::Load(field @ (Field::Cursor(_) | Field::Byte))
                                     => (Each(&[Bare]),                Bare,   field.memory(), Nothing,        Never,          Continues),
            Op::Load(field)          => (Each(&[Tagged]),              Word,   field.memory(), Nothing,        Never,          Continues),
            Op::Store { field: field @ (Field::Cursor(_) | Field::Byte), .. }
                                     => (Each(&[Bare, Bare]),          Void,   Nothing,        field.memory(), Never,          Continues),
            Op::Store { field, barrier }
                                     => (Each(&[Tagged, Tagged]),      Void,   Nothing,        field.memory(), noted(barrier), Continues),
            Op::Length(_)            => (Each(&[Tagged]),              Tagged, Nothing,        Nothing,        Never,          Continues),
            Op::LoadElement(kind)    => (Each(&[Tagged, Tagged]),      Any,    Elements(kind), Nothing,        Never,          Continues),
            Op::StoreElement { kind, barrier }
                                     => (Each(&[Tagged, Tagged, Any]), Void,   Nothing,        Elements(kind), noted(barrier), Continues),
            Op::LoadFlonum { .. }    => (Each(&[Tagged, Tagged]),      Double, VECTORS,        Nothing,        Never,          Checks),
            Op::StoreFlonum { boxes }
                                     => (Each(&[Tagged, Tagged, Any]), Void,   Nothing,        VECTORS,        boxed(boxes),   MayExit),
            Op::LoadAt { kind, .. }  => (Each(&[Bare, Bare]),          Any,    Elements(kind), Nothing,        Never,          Continues),
            Op::StoreAt { kind, .. } => (Each(&[Bare, Bare, Any]),     Void,   Nothing,        Elements(kind), Never,          Continues),
            Op::LoadPacked(_)        => (Each(&[Tagged, Tagged]),      Any,    BYTES,          Nothing,        Never,          Continues),
            Op::StorePacked(_)       => (Each(&[Tagged, Tagged, Any]), Void,   Nothing,        BYTES,          Never,          Continues),
            Op::LoadCell(cell)       => (Each(&[]),                    Tagged, Cell(cell),     Nothing,        Never,          Continues),
            Op::StoreCell(cell)      => (Each(&[Tagged]),              Void,   Nothing,        Cell(cell),     Never,          Continues),

            Op::GateIsReady          => (Each(&[]),                    Bare,   Foreign,        Nothing,        Never,          Continues),
            Op::LoadForeign(_)       => (Each(&[Bare]),                Any,    Foreign,        Foreign,        Never,          Continues),
            Op::StoreForeign(_)      => (Each(&[Bare, Any]),           Void,   Nothing,        Foreign,        Never,          Continues),
            Op::CallForeign(_)       => (All(Any),                     Any,    Foreign,        Foreign,        Never,          Continues),

            Op::Primitive { effect: Effect::Pure | Effect::Reads, .. }
                                     => (All(Tagged),                  Tagged, Everything,     Nothing,        Some,           Calls),
            Op::Primitive { .. }     => (All(Tagged),                  Tagged, Everything,     Everything,     Some,           Calls),
            Op::Call(_)              => (All(Tagged),                  Tagged, Everything,     Everything,     Collects,       Calls),
            Op::Capture              => (Each(&[]),                    Tagged, Nothing,        Nothing,        Some,           Calls),
            Op::Poll { .. }          => (Each(&[]),                    Void,   Nothing,        Nothing,        Collects,       Calls),

            Op::Jump                 => (Passed,                       Void,   Nothing,        Nothing,        Never,          Ends(1)),
            Op::Branch(test)         => (Tested(test, 0),              Void,   test.reads(),   test.writes(),  Never,          Ends(2)),
            Op::Switch(cases)        => (All(Tagged),                  Void,   Nothing,        Nothing,        Never,          Ends(cases as usize + 1)),
            Op::Return               => (Each(&[Tagged]),              Void,   Nothing,        Nothing,        Never,          Ends(0)),
            Op::TailCall(_)          => (All(Tagged),                  Void,   Everything,     Everything,     Never,          Ends(0)),
            Op::Throw                => (Each(&[Tagged, Tagged]),      Void,   Everything,     Everything,     Never,          Ends(0)),
            Op::Exit                 => (Each(&[]),                    Void,   Nothing,        Nothing,        Never,          Exits),
        };
        Row { takes, gives, reads, writes, allocation, control }
    }

    /// Whether it stands in no block, and is made afresh wherever it is used.
    pub fn floats(self) -> bool {
        self.row().control == Control::Floats
    }

    /// Whether a second one with the same operands would do the same, unless what it
    /// [reads](Row::reads) has been written in between.
    pub fn is_repeatable(self) -> bool {
        let Row { writes, allocation, control, .. } = self.row();
        writes == Memory::Nothing
            && allocation != Allocation::Fixed
            && matches!(control, Control::Continues | Control::MayExit | Control::Checks)
    }

    /// Whether only its result matters, given that it has no state.
    pub fn is_removable(self) -> bool {
        let Row { writes, control, .. } = self.row();
        writes == Memory::Nothing && matches!(control, Control::Continues | Control::MayExit)
    }

    /// Whether it can run on any words at all, without a test before it.
    pub fn is_total(self) -> bool {
        use IntOp::{Divide, Remainder, RemainderUnsigned};
        match (self, self.row().takes) {
            (_, Takes::Tested(Test::Is(ty), _)) => {
                [Type::FIXNUM, Type::VECTOR, Type::PAIR].contains(&ty)
            }
            (_, Takes::Tested(test, _)) => {
                matches!(test, Test::Same | Test::Less | Test::Below | Test::FloatLess)
            }
            (Op::Int(op) | Op::Checked(op), _) => {
                !matches!(op, Divide | Remainder | RemainderUnsigned)
            }
            _ => matches!(self, Op::Float(_) | Op::IntToFloat),
        }
    }

    /// Whether it writes anything that a program could see, as the countdown is not.
    pub fn has_effect(self) -> bool {
        !matches!(self.row().writes, Memory::Nothing | Memory::Countdown)
    }

    /// Whether it may add to the nursery, with no check of the heap that follows.
    pub fn allocates(self) -> bool {
        matches!(self.row().allocation, Allocation::Fixed | Allocation::Notes | Allocation::Some)
    }

    /// Whether it moves the top of the nursery by a fixed amount.
    pub fn bumps(self) -> bool {
        self.row().allocation == Allocation::Fixed
    }

    /// Whether Scheme code runs before it returns, which may capture this frame or invalidate it.
    pub fn calls_scheme(self) -> bool {
        self.is_safepoint() && self.row().writes == Memory::Everything
    }

    /// Whether it leaves the function for good, other than for the interpreter.
    pub fn leaves(self) -> bool {
        self.row().control == Control::Ends(0)
    }

    /// Whether the top of the nursery may be anywhere afterwards. A poll loads it again by itself.
    pub fn moves_heap_top(self) -> bool {
        self.row().allocation == Allocation::Some || self.calls_scheme()
    }

    /// Whether objects may move while it runs.
    pub fn is_safepoint(self) -> bool {
        self.row().allocation == Allocation::Collects
    }
}

impl Test {
    /// What it takes, and the memory on which its answer depends.
    #[inline(always)]
    #[rustfmt::skip]
    fn row(self) -> (&'static [Class], Memory) {
        use Class::{Double, Tagged, Word};
        use Memory::{Countdown, Everything, Layout, Nothing};
        match self {
            Test::Is(_)        => (&[Tagged],         Nothing),
            Test::Follows(_)   => (&[Tagged, Tagged], Nothing),
            Test::Same         => (&[Word, Word],     Nothing),
            Test::Less         => (&[Word, Word],     Nothing),
            Test::Below        => (&[Word, Word],     Nothing),
            Test::Disjoint     => (&[Word, Word],     Nothing),
            Test::Overflows(_) => (&[Word, Word],     Nothing),
            Test::Fits { .. }  => (&[Tagged],         Nothing),
            Test::FloatLess    => (&[Double, Double], Nothing),
            Test::FloatAtMost  => (&[Double, Double], Nothing),
            Test::FloatEqual   => (&[Double, Double], Nothing),
            Test::Code(_)      => (&[Tagged],         Nothing),
            Test::Header       => (&[Tagged, Word],   Nothing),
            Test::Subtype      => (&[Tagged],         Nothing),
            Test::Descends     => (&[Tagged, Word],   Nothing),
            Test::Narrow       => (&[Tagged],         Layout(Kind::NarrowString)),
            Test::Young        => (&[Tagged],         Everything),
            Test::Flat         => (&[Tagged],         Layout(Kind::Vector)),
            Test::Countdown    => (&[],               Countdown),
        }
    }

    pub fn takes(self) -> &'static [Class] {
        self.row().0
    }

    pub fn operands(self) -> usize {
        self.takes().len()
    }

    fn reads(self) -> Memory {
        self.row().1
    }

    /// To read the countdown is to count it down.
    fn writes(self) -> Memory {
        if self.reads() == Memory::Countdown { Memory::Countdown } else { Memory::Nothing }
    }

    /// Whether the same operands always give the same answer.
    pub fn is_timeless(self) -> bool {
        self.reads() == Memory::Nothing
    }
}

impl Field {
    fn memory(self) -> Memory {
        if self.is_mutable() { Memory::Slot(self) } else { Memory::Nothing }
    }
}

impl Memory {
    /// Whether some word may lie in both.
    pub fn overlaps(self, other: Memory) -> bool {
        use Memory::{Elements, Everything, Foreign, Nothing, Slot};
        match (self, other) {
            (Nothing, _) | (_, Nothing) => false,
            (Everything, _) | (_, Everything) => true,
            (Slot(Field::Object(kind, _)), Elements(of))
            | (Elements(of), Slot(Field::Object(kind, _))) => kind == of,
            (Foreign, Elements(of)) | (Elements(of), Foreign) => of >= Kind::U8Vector,
            _ => self == other,
        }
    }
}

impl Class {
    pub fn allows(self, rep: Rep) -> bool {
        match self {
            Class::Void | Class::Tagged => rep == Rep::Tagged,
            Class::Bare => rep == Rep::Integer,
            Class::Word => rep != Rep::Float,
            Class::Double => rep == Rep::Float,
            Class::Any => true,
        }
    }
}
