//! `format`: the directives of SRFI 48, and those that Chez and Guile take from Common Lisp.
//!
//! Invariant: the whole text is made before any is written, so a faulty call prints nothing.

mod control;
mod decimal;
mod directive;
mod integers;
mod numerals;
mod reals;
mod text;

use directive::{Directive, Parameter};

use super::ports::output;
use crate::runtime::port::Port;
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Str, Value};

/// Most results fit in this, and so take one allocation.
const USUAL_BYTES: usize = 128;

primitives! { rt;
    /// Fills in the `~` directives of a template with the arguments; `~h` lists them. Before the
    /// template may stand a port to print on, `#t` for the current one, or `#f` for a string.
    "format" (first: Value, more: Rest) [Io, Confined]
        => format(rt, Flavour::Everyday, first, more)?;
    /// Fills in the `~` directives of a template with the arguments; `~h` lists them. Before the
    /// template may stand a port to print on, `#t` for the current one, or `#f` for a string.
    /// `~w,dF` pads to the width and never drops a digit for it.
    "%srfi-48-format" (first: Value, more: Rest) [Io, Confined]
        => format(rt, Flavour::Srfi48, first, more)?;
    /// `format` with the choices of Chez Scheme, such as upper case for `~x`.
    "%chez-format" (first: Value, more: Rest) [Io, Confined]
        => format(rt, Flavour::Chez, first, more)?;
    /// `format` with the choices of Guile, such as ignoring arguments that are left over.
    "%guile-format" (first: Value, more: Rest) [Io, Confined]
        => format(rt, Flavour::Guile, first, more)?;
    /// The `format` of Guile's core, which does not return `#t` when it has printed.
    "%simple-format" (first: Value, more: Rest)
        [Io, Confined] => match format(rt, Flavour::Guile, first, more)? {
        Value::TRUE => Value::UNSPECIFIED,
        text => text,
    };
}

/// Whose `format` it is. All of them know all directives, and differ only where one template has
/// more than one right result.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flavour {
    /// That of a file which declares nothing. Where Chez and Guile agree, it agrees with them.
    Everyday,
    Srfi48,
    Chez,
    Guile,
}

fn format<'h>(
    rt: &'h Runtime,
    flavour: Flavour,
    first: Value<'h>,
    more: &[Value<'h>],
) -> Result<'h> {
    let fill_in = || {
        let (port, template, arguments) = match (first.as_string(), more.split_first()) {
            (Some(template), _) => (None, template, more),
            (None, None) => return Err(Raise::wrong_type(Str::EXPECTS, first)),
            (None, Some((&template, arguments))) => {
                (destination(rt, first)?, Str::check(template)?, arguments)
            }
        };
        let mut formatter = Formatter {
            rt,
            flavour,
            template,
            port,
            text: String::with_capacity(USUAL_BYTES),
            nesting: 0,
            may_skip_arguments: flavour == Flavour::Guile,
            case_of_each_piece: None,
            flushes: false,
        };
        formatter.whole(arguments)?;
        let Some(port) = port else { return Ok(rt.string(&formatter.text).into()) };
        port.write_str(rt, &formatter.text)?;
        if formatter.flushes {
            port.flush(rt)?;
        }
        Ok(if flavour == Flavour::Guile { Value::TRUE } else { Value::UNSPECIFIED })
    };
    fill_in().map_err(|raise| raise.by("format"))
}

fn destination<'h>(rt: &'h Runtime, value: Value<'h>) -> Result<'h, Option<&'h Port>> {
    match (value.as_boolean(), value.as_port()) {
        (Some(false), _) => Ok(None),
        (None, None) => Err(Raise::wrong_type("a string, a port or a boolean", value)),
        (_, port) => output(rt, port).map(Some),
    }
}

/// One call of `format`.
struct Formatter<'h> {
    rt: &'h Runtime,
    flavour: Flavour,
    /// The outermost template.
    template: Str<'h>,
    port: Option<&'h Port>,
    text: String,
    nesting: usize,
    /// Whether arguments that are left over are no mistake, as after a choice or a jump.
    may_skip_arguments: bool,
    /// Within `~( ~)`, Guile converts each argument and each character of the template by itself.
    case_of_each_piece: Option<text::Case>,
    /// Whether a `~!` has been met.
    flushes: bool,
}

impl<'h> Formatter<'h> {
    fn fault(&self, problem: &str) -> Raise<'h> {
        Raise::error(ErrorKind::Other, format!("{problem} in"), [self.template.into()])
    }

    fn bad_parameter(&self, directive: &Directive, at: usize, expected: &str) -> Raise<'h> {
        self.fault(&format!("expected {expected} as parameter {} of ~{}", at + 1, directive.letter))
    }

    fn integer(&self, directive: &Directive, at: usize) -> Result<'h, Option<i64>> {
        match directive.parameters[at] {
            Parameter::Absent => Ok(None),
            Parameter::Integer(n) => Ok(Some(n)),
            _ => Err(self.bad_parameter(directive, at, "an integer")),
        }
    }

    fn count(&self, directive: &Directive, at: usize) -> Result<'h, Option<usize>> {
        let count = self.integer(directive, at)?.map(usize::try_from).transpose();
        count.map_err(|_| self.bad_parameter(directive, at, "a count"))
    }

    /// A character, which may be given by its code point.
    fn character(&self, directive: &Directive, at: usize) -> Result<'h, Option<char>> {
        let given = match directive.parameters[at] {
            Parameter::Absent => return Ok(None),
            Parameter::Char(c) => Some(c),
            _ => self.count(directive, at)?.and_then(|n| char::from_u32(n.try_into().ok()?)),
        };
        given.map(Some).ok_or_else(|| self.bad_parameter(directive, at, "a character"))
    }

    fn repeat(&mut self, c: char, count: usize) -> Result<'h, ()> {
        self.rt
            .check_scratch(count.saturating_mul(c.len_utf8()).saturating_add(self.text.len()))?;
        self.text.extend(std::iter::repeat_n(c, count));
        Ok(())
    }

    /// Adds `text` at the right of a field.
    fn right_aligned(&mut self, text: &str, width: usize, padding: char) -> Result<'h, ()> {
        if width > 0 {
            self.repeat(padding, width.saturating_sub(text.chars().count()))?;
        }
        self.text.push_str(text);
        Ok(())
    }
}
