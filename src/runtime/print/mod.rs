//! The printer: values as text.
//!
//! Invariant: what is left to print is a stack of tasks on the Rust heap, so depth costs no host
//! stack; and every cycle gets a label, so printing ends.

mod atom;
pub mod chez;
mod labels;
mod pretty;

use labels::{Label, Labels};
pub use pretty::pretty;

use super::port::{Port, reserve};
use super::{ErrorKind, Fields, Kind, Raise, Result, Runtime, Value, numeric_vector};

/// How much text is gathered before it is handed on and interrupts are looked at.
const CHUNK_BYTES: usize = 8 << 10;
/// How much of a value a message shows.
const BRIEF_BYTES: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Strings, characters and symbols stand as they are.
    Display,
    Write,
    /// Labels mark all sharing, and not only cycles.
    WriteShared,
    /// No labels, so a cycle is an error.
    WriteSimple,
}

/// The text that `write` prints, cut short only where it would outgrow the heap's limit.
pub fn write<'h>(rt: &'h Runtime, value: Value<'h>) -> String {
    Printer::new(rt, value, Style::Write).text_up_to(rt.max_bytes())
}

#[cfg(test)]
pub fn display<'h>(rt: &'h Runtime, value: Value<'h>) -> String {
    Printer::new(rt, value, Style::Display).text_up_to(rt.max_bytes())
}

/// The start of what `write` prints, for a message.
pub fn brief<'h>(rt: &'h Runtime, value: Value<'h>) -> String {
    Printer::new(rt, value, Style::Write).text_up_to(BRIEF_BYTES)
}

pub fn to_port<'h>(rt: &'h Runtime, value: Value<'h>, style: Style, port: &Port) -> Result<'h, ()> {
    if style == Style::Display {
        if let Some(string) = value.as_string() {
            return port.write_string(rt, string, 0..string.len());
        } else if let Some(c) = value.as_char() {
            return port.write_char(rt, c);
        } else if let Some(symbol) = value.as_symbol() {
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
    let mut text = Vec::new();
    in_chunks(rt, value, style, |chunk| {
        reserve(rt, &mut text, chunk.len())?;
        text.extend_from_slice(chunk.as_bytes());
        Ok(())
    })?;
    Ok(String::from_utf8(text).expect("each chunk is text"))
}

fn in_chunks<'h>(
    rt: &'h Runtime,
    value: Value<'h>,
    style: Style,
    mut take: impl FnMut(&str) -> Result<'h, ()>,
) -> Result<'h, ()> {
    let mut printer = Printer::new(rt, value, style);
    if style == Style::WriteSimple && !printer.labels.is_empty() {
        return Err(Raise::error(ErrorKind::WrongType, "expected no cycle, got", [value]));
    }
    loop {
        let finished = printer.run(CHUNK_BYTES);
        take(&printer.text)?;
        if finished {
            return Ok(());
        }
        printer.text.clear();
        rt.check_interrupt()?;
    }
}

enum Task<'h> {
    Value(Value<'h>),
    /// What follows an element of a list: the other elements, then `close`.
    Tail {
        rest: Value<'h>,
        close: &'static str,
    },
    /// The fields of a vector, a record or multiple values, from index `next` on.
    Fields {
        of: Fields<'h>,
        next: usize,
    },
    /// The elements of a numeric vector, from index `next` on.
    Numbers {
        of: Value<'h>,
        next: usize,
    },
    Text(&'static str),
}

struct Printer<'h> {
    rt: &'h Runtime,
    style: Style,
    labels: Labels<'h>,
    tasks: smallvec::SmallVec<[Task<'h>; 8]>,
    text: String,
}

impl<'h> Printer<'h> {
    fn new(rt: &'h Runtime, value: Value<'h>, style: Style) -> Self {
        let labels = match style {
            Style::WriteShared => Labels::for_sharing(value),
            _ => Labels::for_cycles(value),
        };
        Printer::with_labels(rt, value, style, labels)
    }

    fn with_labels(rt: &'h Runtime, value: Value<'h>, style: Style, labels: Labels<'h>) -> Self {
        let tasks = smallvec::smallvec![Task::Value(value)];
        Printer { rt, style, labels, tasks, text: String::with_capacity(128) }
    }

    fn text_up_to(mut self, limit: usize) -> String {
        if !self.run(limit) || self.text.len() > limit {
            self.text.truncate(self.text.floor_char_boundary(limit));
            self.text.push_str(" ...");
        }
        self.text
    }

    /// Prints until the text is longer than `limit`, and tells whether that was all.
    fn run(&mut self, limit: usize) -> bool {
        while self.text.len() <= limit
            && let Some(task) = self.tasks.pop()
        {
            match task {
                Task::Value(value) => self.value(value),
                Task::Tail { rest, close } => self.tail(rest, close),
                Task::Fields { of, next } => self.field(of, next),
                Task::Numbers { of, next } => self.number(of, next),
                Task::Text(text) => self.text.push_str(text),
            }
        }
        self.tasks.is_empty()
    }

    fn put(&mut self, text: std::fmt::Arguments) {
        atom::put(&mut self.text, text);
    }

    /// Prints `value` before what is waiting. One that surely has no parts needs no task.
    #[inline(always)]
    fn then(&mut self, value: Value<'h>) {
        if value.is_pointer() {
            self.tasks.push(Task::Value(value));
        } else {
            atom::print(self.rt, value, self.style != Style::Display, &mut self.text);
        }
    }

    fn value(&mut self, value: Value<'h>) {
        match self.labels.visit(value) {
            Some(Label::Reference(number)) => return self.put(format_args!("#{number}#")),
            Some(Label::Definition(number)) => self.put(format_args!("#{number}=")),
            None => {}
        }
        if let Some(pair) = value.as_pair() {
            self.text.push('(');
            self.tasks.push(Task::Tail { rest: pair.cdr(), close: ")" });
            self.then(pair.car());
        } else if let Some(condition) = value.as_condition() {
            self.text.push_str("#<error ");
            self.tasks.push(Task::Tail { rest: condition.irritants(), close: ">" });
            self.tasks.push(Task::Value(condition.message()));
        } else if let Some(fields) = labels::fields(value) {
            if let Some((of, _)) = value.as_record() {
                self.put(format_args!("#<{}", self.rt.record_shape(of).name));
            } else if value.is(Kind::Vector) {
                self.text.push_str("#(");
            }
            self.tasks.push(Task::Fields { of: fields, next: 0 });
        } else if let Some(tag) = value.kind().and_then(numeric_vector::tag) {
            self.text.extend(["#", tag, "("]);
            self.tasks.push(Task::Numbers { of: value, next: 0 });
        } else {
            atom::print(self.rt, value, self.style != Style::Display, &mut self.text);
        }
    }

    fn tail(&mut self, rest: Value<'h>, close: &'static str) {
        match rest.as_pair() {
            Some(pair) if !self.labels.has(rest) => {
                self.text.push(' ');
                self.tasks.push(Task::Tail { rest: pair.cdr(), close });
                self.then(pair.car());
            }
            _ if rest.is_nil() => self.text.push_str(close),
            _ => {
                self.text.push_str(" . ");
                self.tasks.push(Task::Text(close));
                self.tasks.push(Task::Value(rest));
            }
        }
    }

    fn field(&mut self, of: Fields<'h>, next: usize) {
        let whole = Value::from(of);
        if next == of.len() {
            return self.text.push_str(match whole.kind() {
                Some(Kind::Vector) => ")",
                Some(Kind::Record) => ">",
                _ => "",
            });
        }
        if let Some((record_type, _)) = whole.as_record() {
            self.put(format_args!(" {}: ", self.rt.record_shape(record_type).fields[next].field));
        } else if next > 0 {
            self.text.push(' ');
        }
        self.tasks.push(Task::Fields { of, next: next + 1 });
        self.then(of.get(next));
    }

    fn number(&mut self, of: Value<'h>, next: usize) {
        let Some(element) = numeric_vector::element(self.rt, of, next) else {
            return self.text.push(')');
        };
        if next > 0 {
            self.text.push(' ');
        }
        self.tasks.push(Task::Numbers { of, next: next + 1 });
        self.then(element);
    }
}
