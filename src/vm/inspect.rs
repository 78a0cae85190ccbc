//! The pending calls with their variables, for the debugger.
//!
//! Invariant: looking changes no frame. A compiled frame is read as deoptimisation would read it,
//! so it shows each call that was inlined into it, with the same variables as the interpreter has.

use std::ops::ControlFlow;

use kont_abi::instruction::Reg;
use kont_abi::locals::{Local, Storage};
use kont_abi::object::Kind;
use kont_abi::word::{self, Word};

use super::clause::Place;
use super::stack::Link;
use super::tier::read_registers;
use super::{Vm, native};
use crate::engine::{BothEnds, Contents, Frame};
use crate::runtime::{Runtime, Value};

/// Where the registers of one call are.
#[derive(Clone, Copy)]
enum Registers {
    Interpreted(Link),
    /// The frame, its return address, and how many calls further in it stands for too.
    Compiled(Link, usize, usize),
    /// The frame has made a tail call.
    Gone,
}

impl Vm {
    /// The calls in the user's code that wait from `link` outwards. `place` is where a failure has
    /// happened, and `left` the frame that has just made a tail call there.
    ///
    /// # Safety
    /// `link` leads to the top frame of the last run, and nothing has written to `left`.
    pub(super) unsafe fn frames(
        &self,
        rt: &Runtime,
        link: Link,
        place: Option<Place>,
        left: Option<Link>,
    ) -> Vec<Frame> {
        let (mut calls, mut failing) = (BothEnds::default(), place.filter(|it| it.is_tail_call()));
        let left = left.map_or(Registers::Gone, Registers::Interpreted);
        let mut note = |next: Option<(Place, Registers)>| {
            // Compiled code calls a primitive from its own frame, also in tail position.
            let first = failing.take().filter(|&it| next.is_none_or(|(place, _)| place != it));
            let found = first.map(|place| (place, left)).into_iter().chain(next);
            found.filter(|(place, _)| place.span().is_users()).for_each(|call| calls.push(call));
        };
        // SAFETY: the caller vouches for the frames, each of which waits at its place or its site.
        unsafe {
            let _ = self.each_frame(link, |fp, address| {
                if address == native::interpreted_return() {
                    note(Some((fp.place(), Registers::Interpreted(fp))));
                } else {
                    for (inner, place) in self.tiers.cache.sites.places(address).enumerate() {
                        note(Some((place, Registers::Compiled(fp, address, inner))));
                    }
                }
                ControlFlow::Continue(())
            });
            note(None);
            let frame = |(number, (place, registers))| {
                self.frame(rt, number, place, &self.read(rt, place, registers))
            };
            calls.numbered().map(frame).collect()
        }
    }

    /// # Safety
    /// The registers are those of a call that waits at `place`.
    unsafe fn read(&self, rt: &Runtime, place: Place, registers: Registers) -> Vec<(Reg, Word)> {
        // SAFETY: the caller vouches for the frame, and only its live registers are read.
        unsafe {
            match registers {
                Registers::Interpreted(fp) => {
                    let live = place.clause().bytecode.live_at(place.pc);
                    live.iter().map(|reg| (reg, *fp.register(reg))).collect()
                }
                Registers::Compiled(fp, address, inner) => {
                    let site = self.tiers.cache.sites.at(address);
                    let (own, outer) =
                        site.frames[..site.frames.len() - inner].split_last().expect("a frame");
                    let skipped = outer.iter().map(|frame| frame.registers.len()).sum();
                    let values = read_registers(rt, site, fp, None).into_iter().skip(skipped);
                    own.registers.iter().map(|&(reg, _)| reg).zip(values).collect()
                }
                Registers::Gone => Vec::new(),
            }
        }
    }

    /// # Safety
    /// The words are values, and nothing collects meanwhile.
    unsafe fn frame(
        &self,
        rt: &Runtime,
        number: usize,
        place: Place,
        registers: &[(Reg, Word)],
    ) -> Frame {
        let register = |wanted: Reg| registers.iter().find(|it| it.0 == wanted).map(|it| it.1);
        // SAFETY: the caller vouches for the words, and a constant's bits point nowhere.
        let value = |word: Word| unsafe { Value::from_bits(word) };
        let contents = |local: &Local| {
            let stored = match local.storage {
                None => return Contents::NotKept,
                Some(Storage::Register(reg)) => register(reg).map(value),
                Some(Storage::Captured(index)) => register(Reg::CLOSURE).map(|closure| {
                    let closure = value(closure).as_procedure();
                    closure.map_or(Value::UNBOUND, |closure| closure.captured(index.into()))
                }),
                Some(Storage::Cell(cell)) => Some(rt.cell(cell)),
                Some(Storage::Bits(bits)) => Some(value(bits as Word)),
            };
            let Some(stored) = stored else { return Contents::Lost };
            match stored.as_fields(Kind::Box).filter(|_| local.is_boxed) {
                Some(boxed) => Contents::of(rt, boxed.get(0)),
                None if stored.bits() == word::UNBOUND => Contents::Collected,
                None => Contents::of(rt, stored),
            }
        };
        let variables = place.clause().bytecode.locals().map(|locals| {
            locals.at(place.pc).map(|local| (local.name.clone(), contents(local))).collect()
        });
        Frame { number, procedure: place.clause().title(), place: place.span(), variables }
    }
}
