//! The printer: values as text.
//!
//! Invariant: what is left to print is a stack of tasks on the Rust heap, so depth costs no host
//! stack; and every cycle that no limit cuts gets a label, so printing ends.

mod array;
mod atom;
pub mod chez;
pub mod guile;
mod labels;
pub mod mit;
mod parts;
mod pretty;
mod settings;
pub mod writers;

use labels::{Label, Labels};
pub use parts::HiddenTypes;
use parts::Parts;
pub use pretty::pretty;
pub use settings::{GensymStyle, Settings};

use super::heap::Exhausted;
use super::port::Port;
use super::{Dialect, ErrorKind, Kind, Pair, Raise, Result, Runtime, Stop, Str, Value, number};

/// How much text is gathered before it is handed on and interrupts are looked at.
const CHUNK_BYTES: usize = 8 << 10;
/// How much of a value a message shows.
const BRIEF_BYTES: usize = 200;
/// A text that is cut short does not wait for the digits of a number longer than this.
const BRIEF_NUMBER_BITS: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Strings, characters and symbols stand as they are.
    Display,
    Write,
    /// As `Write`, with the abbreviations that the dialect's `pretty-print` uses.
    Pretty,
    /// Labels mark all sharing, and not only cycles.
    WriteShared,
    /// No labels, so a cycle is an error.
    WriteSimple,
}

/// The text that `write` prints, cut short only where it would outgrow the heap's limit.
pub fn write<'h>(rt: &'h Runtime, value: Value<'h>) -> String {
    text_up_to(rt, value, Style::Write, rt.max_bytes())
}

#[cfg(test)]
pub fn display<'h>(rt: &'h Runtime, value: Value<'h>) -> String {
    text_up_to(rt, value, Style::Display, rt.max_bytes())
}

/// The start of what `write` prints, for a message.
pub fn brief<'h>(rt: &'h Runtime, value: Value<'h>) -> String {
    text_up_to(rt, value, Style::Write, BRIEF_BYTES)
}

pub fn has_cycle<'h>(rt: &'h Runtime, value: Value<'h>) -> Result<'h, bool> {
    Ok(!Labels::for_cycles(rt, value, None)?.is_empty())
}

/// Where there is no room to find the labels, the limit ends a cycle.
fn text_up_to<'h>(rt: &'h Runtime, value: Value<'h>, style: Style, limit: usize) -> String {
    let labels = Labels::for_cycles(rt, value, None).unwrap_or_default();
    Printer::new(rt, value, style, labels, Settings::default()).text_up_to(limit)
}

pub fn to_port<'h>(rt: &'h Runtime, value: Value<'h>, style: Style, port: &Port) -> Result<'h, ()> {
    if style == Style::Display {
        if let Some(string) = value.as_string() {
            return port.write_string(rt, string, 0..string.len());
        } else if let Some(c) = value.as_char() {
            return port.write_char(rt, c);
        } else if let Some(symbol) =
            value.as_symbol().filter(|_| !rt.speaks(Dialect::Guile) && !rt.speaks(Dialect::Mit))
        {
            return port.write_str(rt, symbol.name(rt));
        }
    }
    if let Some(n) = value.as_fixnum() {
        return port.write_str(rt, itoa::Buffer::new().format(n));
    }
    in_chunks(rt, value, style, |chunk| port.write_str(rt, chunk))
}

/// The whole text, for a primitive: it heeds the heap's limit and interrupts.
pub fn to_text<'h>(rt: &'h Runtime, value: Value<'h>, style: Style) -> Result<'h, String> {
    let mut text = String::new();
    append(rt, value, style, &mut text)?;
    Ok(text)
}

/// Adds what [`to_text`] gives to `out`, which is scratch memory.
pub fn append<'h>(
    rt: &'h Runtime,
    value: Value<'h>,
    style: Style,
    out: &mut String,
) -> Result<'h, ()> {
    if !value.is_pointer() {
        atom::print(rt, value, style != Style::Display, out);
        return Ok(());
    }
    in_chunks(rt, value, style, |chunk| {
        rt.check_scratch(out.len() + chunk.len())?;
        out.try_reserve(chunk.len()).map_err(|_| Stop::HeapLimit)?;
        out.push_str(chunk);
        Ok(())
    })
}

fn in_chunks<'h>(
    rt: &'h Runtime,
    value: Value<'h>,
    style: Style,
    take: impl FnMut(&str) -> Result<'h, ()>,
) -> Result<'h, ()> {
    let settings = match style {
        Style::Display | Style::WriteSimple => Settings::default(),
        _ => rt.print_settings.get(),
    };
    let labels = settings.labels(rt, value, style)?;
    if style == Style::WriteSimple && !labels.is_empty() {
        return Err(Raise::error(ErrorKind::WrongType, "expected no cycle, got", [value]));
    }
    Printer::new(rt, value, style, labels, settings).finish(take)
}

enum Task<'h> {
    Value(Value<'h>),
    /// What follows an element of a list: at most `left` other elements, then `close`.
    Tail {
        rest: Value<'h>,
        left: usize,
        close: char,
    },
    /// The [`Parts`] of an object, from index `next` on.
    Parts {
        of: Value<'h>,
        next: usize,
    },
    /// The characters of a string, from index `next` on.
    Characters {
        of: Str<'h>,
        next: usize,
    },
    /// What follows an element of a stream, which MIT Scheme shows as far as it has been forced.
    Stream {
        promise: Value<'h>,
    },
    Close(char),
    /// The end of a level of nesting. It gives back the `print-level` that was left before.
    Level(usize),
    /// The end of a record whose fields Guile writes even for `display`.
    LeaveRecord,
}

struct Printer<'h> {
    rt: &'h Runtime,
    style: Style,
    labels: Labels<'h>,
    /// With the levels that are left at this point.
    settings: Settings,
    tasks: smallvec::SmallVec<[Task<'h>; 8]>,
    /// How many `LeaveRecord`s wait.
    open_records: usize,
    text: String,
    /// Printing pauses when the text is longer than this.
    limit: usize,
}

impl<'h> Printer<'h> {
    fn new(
        rt: &'h Runtime,
        value: Value<'h>,
        style: Style,
        labels: Labels<'h>,
        settings: Settings,
    ) -> Self {
        let tasks = smallvec::smallvec![Task::Value(value)];
        let text = String::with_capacity(128);
        Printer { rt, style, labels, settings, tasks, open_records: 0, text, limit: CHUNK_BYTES }
    }

    #[inline]
    fn finish(&mut self, mut take: impl FnMut(&str) -> Result<'h, ()>) -> Result<'h, ()> {
        loop {
            let finished = self.run()?;
            take(&self.text)?;
            if finished {
                return Ok(());
            }
            self.text.clear();
            self.rt.check_interrupt()?;
        }
    }

    fn text_up_to(mut self, limit: usize) -> String {
        self.limit = limit;
        if Exhausted::catch(|| self.run()) != Ok(Ok(true)) || self.text.len() > limit {
            self.text.truncate(self.text.floor_char_boundary(limit));
            self.text.push_str(" ...");
        }
        self.text
    }

    /// Prints until the text is longer than the limit, and tells whether that was all.
    fn run(&mut self) -> std::result::Result<bool, Stop> {
        while self.has_room()
            && let Some(task) = self.tasks.pop()
        {
            match task {
                Task::Value(value) => self.value(value),
                Task::Tail { rest, left, close } => self.tail(rest, left, close),
                Task::Parts { of, next } => self.parts(of, next),
                Task::Characters { of, next } => self.characters(of, next),
                Task::Stream { promise } => self.stream(promise),
                Task::Close(c) => self.text.push(c),
                Task::Level(level) => self.settings.level = Some(level),
                Task::LeaveRecord => self.open_records -= 1,
            }
        }
        self.rt.check_growing::<Task>(self.tasks.capacity())?;
        Ok(self.tasks.is_empty())
    }

    #[inline(always)]
    fn has_room(&self) -> bool {
        self.text.len() <= self.limit
    }

    fn is_readable(&self) -> bool {
        self.style != Style::Display || self.open_records > 0
    }

    fn put(&mut self, text: std::fmt::Arguments) {
        atom::put(&mut self.text, text);
    }

    /// Prints `value` at once if it surely has no parts, and tells whether the caller may go on.
    /// If not, `value` is printed before the task `after`.
    #[inline(always)]
    fn element(&mut self, value: Value<'h>, after: Task<'h>) -> bool {
        if !value.is_pointer() && self.has_room() {
            atom::print(self.rt, value, self.is_readable(), &mut self.text);
            return true;
        }
        self.tasks.push(after);
        self.tasks.push(Task::Value(value));
        false
    }

    fn value(&mut self, value: Value<'h>) {
        if self.settings.abridges() && self.is_left_out(value) {
            return;
        }
        match self.labels.visit(value) {
            Some(Label::Reference(number)) => return self.put(format_args!("#{number}#")),
            Some(Label::Definition(number)) => self.put(format_args!("#{number}=")),
            None => {}
        }
        let is_for_program = self.limit > BRIEF_BYTES;
        let length = self.settings.length.unwrap_or(usize::MAX);
        if let Some((prefix, datum)) = value.as_pair().and_then(|pair| self.abbreviation(pair)) {
            self.text.push_str(prefix);
            self.tasks.push(Task::Value(datum));
        } else if let Some(pair) = self.as_stream(value) {
            self.text.push('{');
            self.tasks.extend([Task::Stream { promise: pair.cdr() }, Task::Value(pair.car())]);
        } else if let Some(pair) = value.as_pair() {
            self.text.push('(');
            let (rest, left) = (pair.cdr(), length - 1);
            if self.element(pair.car(), Task::Tail { rest, left, close: ')' }) {
                self.tail(rest, left, ')');
            }
        } else if let Some(string) = value.as_string() {
            self.text.extend(self.is_readable().then_some('"'));
            self.characters(string, 0);
        } else if let Some(text) = writers::text_of(self.rt, value, self.style != Style::Display) {
            self.text.push_str(&text);
        } else if value.is(Kind::Condition) && is_for_program && self.rt.speaks(Dialect::Chez) {
            self.text.push_str("#<compound condition>");
        } else if let Some(condition) = value.as_condition() {
            self.text.push_str("#<error ");
            self.tasks.push(Task::Tail { rest: condition.irritants(), left: length, close: '>' });
            self.tasks.push(Task::Value(condition.message()));
        } else if let Some(parts) = Parts::of(self.rt, value) {
            parts.open(self.rt, &mut self.text);
            if matches!(parts, Parts::Record(..)) && self.rt.speaks(Dialect::Guile) {
                self.open_records += 1;
                self.tasks.push(Task::LeaveRecord);
            }
            self.tasks.push(Task::Parts { of: value, next: 0 });
        } else if self.limit <= BRIEF_BYTES && number::exact_bits(value) > BRIEF_NUMBER_BITS {
            self.put(format_args!("#<number of {} bits>", number::exact_bits(value)));
        } else {
            atom::print(self.rt, value, self.is_readable(), &mut self.text);
        }
    }

    /// Prints dots for an object of which the limits allow no part. Otherwise it enters a level.
    #[cold]
    fn is_left_out(&mut self, value: Value<'h>) -> bool {
        let is_too_deep = self.settings.level == Some(0);
        if value.as_pair().is_some() && (is_too_deep || self.settings.length == Some(0)) {
            self.text.push_str("(...)");
        } else if is_too_deep && value.is(Kind::Condition) {
            self.text.push_str("#<error ...>");
        } else if let Some(parts) = Parts::of(self.rt, value).filter(|_| is_too_deep)
            && parts.get(self.rt, 0).is_some()
        {
            parts.leave_out(self.rt, &mut self.text);
        } else {
            self.change_level(|level| level.saturating_sub(1));
            return false;
        }
        true
    }

    /// Until the tasks that are pushed from now on are done.
    fn change_level(&mut self, change: impl Fn(usize) -> usize) {
        self.tasks.extend(self.settings.level.map(Task::Level));
        self.settings.level = self.settings.level.map(change);
    }

    fn abbreviation(&self, list: Pair<'h>) -> Option<(&'static str, Value<'h>)> {
        let abbreviates =
            self.rt.speaks(Dialect::Chez) && matches!(self.style, Style::Display | Style::Pretty);
        (abbreviates && !self.labels.has(list.cdr())).then(|| chez::abbreviation(self.rt, list))?
    }

    fn tail(&mut self, mut rest: Value<'h>, mut left: usize, close: char) {
        while let Some(pair) = rest.as_pair().filter(|_| !self.labels.has(rest)) {
            self.text.push(' ');
            if left == 0 {
                self.text.push_str("...");
                return self.text.push(close);
            }
            (rest, left) = (pair.cdr(), left - 1);
            if !self.element(pair.car(), Task::Tail { rest, left, close }) {
                return;
            }
        }
        if rest.is_nil() {
            return self.text.push(close);
        }
        self.text.push_str(" . ");
        self.tasks.push(Task::Close(close));
        // A tail with a label is still the same list.
        self.change_level(|level| level + usize::from(rest.as_pair().is_some()));
        self.tasks.push(Task::Value(rest));
    }

    fn as_stream(&self, value: Value<'h>) -> Option<Pair<'h>> {
        let pair = value
            .as_pair()
            .filter(|_| self.rt.speaks(Dialect::Mit) && !self.settings.abridges())?;
        (mit::as_promise(self.rt, pair.cdr()).is_some() && !self.labels.has(pair.cdr()))
            .then_some(pair)
    }

    fn stream(&mut self, promise: Value<'h>) {
        match mit::as_promise(self.rt, promise).flatten() {
            None => self.text.push_str(" ...}"),
            Some(rest) if rest.is_nil() => self.text.push('}'),
            Some(rest)
                if let Some(pair) = self.as_stream(rest).filter(|_| !self.labels.has(rest)) =>
            {
                self.text.push(' ');
                self.tasks.extend([Task::Stream { promise: pair.cdr() }, Task::Value(pair.car())]);
            }
            Some(rest) => {
                self.text.push_str(" . ");
                self.tasks.extend([Task::Close('}'), Task::Value(rest)]);
            }
        }
    }

    fn parts(&mut self, of: Value<'h>, mut next: usize) {
        let parts = Parts::of(self.rt, of).expect("the task was made from its parts");
        while let Some(part) = parts.get(self.rt, next) {
            parts.separate(self.rt, next, &mut self.text);
            if self.settings.length == Some(next) && parts.is_sequence() {
                self.text.push_str("...");
                break;
            }
            next += 1;
            if !self.element(part, Task::Parts { of, next }) {
                return;
            }
        }
        parts.close(self.rt, &mut self.text);
    }

    fn characters(&mut self, of: Str<'h>, next: usize) {
        let end = of.len().min(next + self.limit.min(CHUNK_BYTES) + 1);
        if self.is_readable() && self.rt.speaks(Dialect::Chez) {
            chez::escaped((next..end).map(|at| of.get(at)), &mut self.text);
        } else if self.is_readable() && self.rt.speaks(Dialect::Guile) {
            guile::escaped((next..end).map(|at| of.get(at)), &mut self.text);
        } else if self.is_readable() {
            atom::escaped((next..end).map(|at| of.get(at)), '"', &mut self.text);
        } else {
            of.push_utf8(next..end, &mut self.text);
        }
        if end < of.len() {
            self.tasks.push(Task::Characters { of, next: end });
        } else if self.is_readable() {
            self.text.push('"');
        }
    }
}
