//! Deoptimisation: replacing a compiled frame by the interpreted frames that it stands for.
//!
//! Invariant: the rebuilt frames are those that the interpreter held at some point since the last
//! side effect, so going on from there repeats nothing that can be seen. Checked by
//! `--stress deopt`, which makes guards fail that would have passed.

use kont_abi::object::WORD_BYTES;
use kont_abi::random::Random;
use kont_abi::word::{self, Word};
use kont_jit::{Location, Rep, Shape, Site, SiteKind, Source};

use super::{Invalidation, State};
use crate::runtime::{Runtime, Value};
use crate::vm::clause::Clause;
use crate::vm::control::Next;
use crate::vm::stack::Link;
use crate::vm::{Vm, arguments};

type Predicate = fn(&Site) -> bool;

/// What can set one deoptimisation apart from another, by name. It may have several of these.
pub const DEOPT_KINDS: [(&str, Predicate); 9] = [
    ("guard", |site| site.kind != SiteKind::Call),
    ("invalidation", |site| site.kind == SiteKind::Call),
    ("inlined-frames", |site| site.frames.len() > 1),
    ("invalidation-of-inlined-frames", |site| site.kind == SiteKind::Call && site.frames.len() > 1),
    ("virtual-object", |site| !site.objects.is_empty()),
    ("nested-virtual-objects", |site| {
        site.objects.iter().flat_map(|it| &it.fields).any(|it| matches!(it, Source::Object(_)))
    }),
    ("wide-integer", |site| site.objects.iter().any(|it| it.shape == Shape::Integer)),
    ("virtual-continuation", describes_callers),
    ("unboxed-flonum", |site| {
        let mut registers = site.frames.iter().flat_map(|frame| &frame.registers);
        registers.any(|it| matches!(it.1, Source::Stored(_, Rep::Float)))
    }),
];

fn describes_callers(site: &Site) -> bool {
    site.objects.iter().any(|it| it.shape == Shape::CALLERS)
}

/// The seeded source of the exits that `--stress deopt` forces.
pub(super) struct Stress {
    random: Random,
    exits: u64,
}

impl Stress {
    pub fn new(rt: &Runtime, seed: u64) -> Stress {
        let mut stress = Stress { random: Random(seed), exits: 0 };
        stress.rewind(rt);
        stress
    }

    pub fn seed(&mut self) -> u64 {
        self.random.draw().into()
    }

    /// Whether a forced exit makes the frames further down leave too. One in 16 does, until the
    /// clause has had four versions.
    fn also_invalidates(&mut self, versions: u32) -> bool {
        self.seed().is_multiple_of(16) && versions < 4
    }

    /// Sets the countdown to the next exit. They thin out as the run grows long.
    fn rewind(&mut self, rt: &Runtime) {
        self.exits += 1;
        let count = 1 + (self.seed() % (24 + self.exits / 16)) as usize;
        // SAFETY: any count will do.
        unsafe { rt.raw_context() }.countdown.set(count);
    }
}

/// Reads the values that a site describes, and makes the objects that were never allocated.
struct Reader<'a> {
    rt: &'a Runtime,
    site: &'a Site,
    fp: Link,
    objects: Vec<Word>,
}

impl Reader<'_> {
    /// # Safety
    /// The frame at `fp` has stopped at the site.
    unsafe fn read(&self, source: Source) -> Word {
        let (location, rep) = match source {
            Source::Immediate(word) => return word,
            Source::Flonum(double) => return self.rt.flonum(double).bits(),
            Source::Cell(cell) => return self.rt.cell(cell).bits(),
            Source::Object(at) => return self.objects[at],
            Source::Stored(location, rep) => (location, rep),
        };
        // SAFETY: compiled code has stored the value there.
        let bits = unsafe {
            match location {
                Location::Frame(offset) => *self.fp.0.byte_offset(offset as isize),
                Location::Saved(at) => *arguments(self.rt).add(at),
            }
        };
        match rep {
            Rep::Float => self.rt.flonum(f64::from_bits(bits)).bits(),
            Rep::Tagged | Rep::Integer => bits,
        }
    }

    /// # Safety
    /// As for [`Reader::read`]. `callers` is the frame's continuation, if the site describes that.
    unsafe fn make_objects(&mut self, callers: Option<Word>) {
        // An object comes after those that it holds.
        for object in &self.site.objects {
            if object.shape == Shape::CALLERS {
                self.objects.push(callers.expect("only an exit describes its continuation"));
                continue;
            }
            // SAFETY: the caller vouches for the frame. The nursery has room for what compiled code
            // would have allocated, and the object is written whole.
            unsafe {
                let fields: Vec<Word> =
                    object.fields.iter().map(|&field| self.read(field)).collect();
                if object.shape == Shape::Integer {
                    self.objects.push(integer(self.rt, &fields).bits());
                    continue;
                }
                let words: Vec<Word> =
                    object.shape.head(fields.len()).into_iter().chain(fields).collect();
                let top = &self.rt.raw_context().heap_top;
                let start = top.replace(top.get() + words.len() * WORD_BYTES) as *mut Word;
                start.copy_from_nonoverlapping(words.as_ptr(), words.len());
                debug_assert!(word::is_pointer(start as Word + object.shape.tag()));
                self.objects.push(start as Word + object.shape.tag());
            }
        }
    }
}

/// The integer that has these words in two's complement.
fn integer<'h>(rt: &'h Runtime, words: &[u64]) -> Value<'h> {
    let sign = words[words.len() - 1];
    rt.integer(sign != 0, words.len(), |limbs| {
        let mut carry = sign != 0;
        for (limb, word) in limbs.iter_mut().zip(words) {
            (*limb, carry) = (word ^ sign).overflowing_add(carry.into());
        }
    })
}

/// The values of the registers of the site's frames, all in a row.
///
/// # Safety
/// The frame at `fp` has stopped at the site. `callers` is its continuation, if the site describes that.
pub(in crate::vm) unsafe fn read_registers(
    rt: &Runtime,
    site: &Site,
    fp: Link,
    callers: Option<Word>,
) -> Vec<Word> {
    let mut reader = Reader { rt, site, fp, objects: Vec::new() };
    let registers = site.frames.iter().flat_map(|frame| &frame.registers);
    // SAFETY: the caller vouches for the frame.
    unsafe {
        reader.make_objects(callers);
        registers.map(|&(_, source)| reader.read(source)).collect()
    }
}

impl Vm {
    /// Replaces the compiled frame that `link` leads to. Gives the link to the innermost of the
    /// new frames, which all wait at their places.
    unsafe fn rebuild(&mut self, rt: &Runtime, link: Link) -> Link {
        self.tiers.statistics.deopts += 1;
        // SAFETY: the frame is the top one, and has stopped at this site. All is read before the
        // first write, and the stack's reserve holds the new frames.
        unsafe {
            let (sites, address) = (&self.tiers.cache.sites, link.return_address());
            let site = sites.at(address);
            if let Some(fact) = site.refutes {
                let start = self.tiers.cache.versions[sites.version_at(address)].start;
                panic!("the JIT was wrong about {}: {fact}", start.clause().title());
            }
            for (seen, (_, has)) in self.tiers.statistics.deopt_kinds.iter_mut().zip(DEOPT_KINDS) {
                *seen = *seen || has(site);
            }
            match (&mut self.tiers.recorder, &site.guard) {
                (None, _) => {}
                (Some(recorder), None) => {
                    recorder.note_return_into_invalid(sites.version_at(address))
                }
                (Some(recorder), Some(guard)) => {
                    let reader = Reader { rt, site, fp: link.caller(), objects: Vec::new() };
                    let operand = guard.operand.map(|it| Value::from_bits(reader.read(it)));
                    recorder.note_exit(rt, sites.version_at(address), guard, operand);
                }
            }
            let capture =
                || self.stack.capture(rt, link.caller()).unwrap_or_else(|stop| stop.unwind());
            let values =
                read_registers(rt, site, link.caller(), describes_callers(site).then(capture));

            let (mut fp, mut values) = (link.caller(), values.into_iter());
            for frame in &site.frames {
                let clause = Clause::at(frame.place.clause);
                *fp.clause() = clause;
                for (&(reg, _), value) in frame.registers.iter().zip(&mut values) {
                    *fp.register(reg) = value;
                }
                fp = fp.suspend(&clause.bytecode.slots[frame.place.pc]);
            }
            fp
        }
    }

    /// A guard has failed in the frame that `link` leads to, which is the top one.
    pub(in crate::vm) unsafe fn exit(&mut self, rt: &Runtime, link: Link) -> Next {
        if let Some(profiler) = &mut self.profiler {
            // SAFETY: the caller vouches for the link.
            profiler.count_exit(unsafe { link.return_address() });
        }
        // SAFETY: the caller vouches for the link.
        let (id, fp) = unsafe {
            (
                self.tiers.cache.sites.version_at(link.return_address()),
                self.rebuild(rt, link).caller(),
            )
        };
        let tiers = &mut self.tiers;
        let start = tiers.cache.versions[id].start;
        // SAFETY: it is only read.
        let is_forced = unsafe { rt.raw_context() }.countdown.get() == 0;
        if let Some(stress) = tiers.stress.as_mut().filter(|_| is_forced) {
            stress.rewind(rt);
            if stress.also_invalidates(tiers.policy.history(start.clause()).versions) {
                tiers.invalidate(id, Invalidation::Stress);
            }
        } else if tiers.cache.versions[id].state == State::Installed {
            tiers.cache.versions[id].exits_left =
                tiers.cache.versions[id].exits_left.saturating_sub(1);
            // General code leaves only for an error, and would do so again.
            if tiers.cache.versions[id].exits_left == 0
                && tiers.policy.speculation(start.clause()) != kont_jit::Speculation::None
            {
                tiers.policy.history_mut(start.clause()).recompilations += 1;
                tiers.statistics.recompilations += 1;
                tiers.cache.retire(id);
                tiers.recorder.iter_mut().for_each(|recorder| recorder.note_retirement(id));
            }
        }
        // SAFETY: `rebuild` has made the frame, with its place.
        Next::Interpret { fp, pc: unsafe { *fp.pc() } }
    }

    /// A call has returned `value` to invalid code, in the frame that `link` leads to.
    pub(in crate::vm) unsafe fn return_into_invalid(
        &mut self,
        rt: &Runtime,
        link: Link,
        value: Word,
    ) -> Next {
        // SAFETY: the caller vouches for the link. The innermost frame waits at its `Result`.
        Next::Return { link: unsafe { self.rebuild(rt, link) }, value }
    }
}
