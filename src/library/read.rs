//! What programs see of the front end: `read` and `features`.

use std::cell::Cell;

use super::BUNDLE;
use super::ports::input;
use crate::runtime::port::{Access, Port};
use crate::runtime::primitive::primitives;
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Span, Value};
use crate::syntax::reader::{Input, Lexer, read_value};

primitives! { rt;
    /// The next datum in `port`, or the end-of-file object if only blanks and comments are left.
    "read" (port: Option<&Port>) [Io, Confined] => read(rt, input(rt, port)?)?;
    /// The feature identifiers that `cond-expand` takes to be true.
    "features" () [Reads] => rt.list(BUNDLE.features().iter().map(|name| rt.intern(name).into()));
}

fn read<'h>(rt: &'h Runtime, port: &Port) -> Result<'h> {
    port.check(Access::ReadText)?;
    let input = PortInput { rt, port, failure: None, countdown: POLL_INTERVAL, polls: 0 };
    let mut lexer = Lexer::new(rt, input, rt.dialect.get());
    lexer.folds_case |= port.fold_case.get();
    let datum = read_value(&mut lexer);
    port.fold_case.set(lexer.folds_case);
    if let Some(failure) = lexer.input.failure {
        return Err(failure);
    }
    match datum {
        Ok(Some(datum)) => Ok(datum),
        // A terminal reports its end once, and this takes the report.
        Ok(None) => port.read_char(rt).map(|_| Value::EOF),
        Err(error) => Err(Raise::error(ErrorKind::Read, &error.message, [])),
    }
}

/// How many characters are looked at between two checks for an interrupt and of the heap's limit.
const POLL_INTERVAL: usize = 1 << 14;

/// After a failure the input seems to end, which stops the reader.
struct PortInput<'p, 'h> {
    rt: &'h Runtime,
    port: &'p Port,
    failure: Option<Raise<'h>>,
    /// Zero after a failure.
    countdown: usize,
    polls: usize,
}

impl<'h> PortInput<'_, 'h> {
    #[cold]
    fn poll(&mut self) -> Option<()> {
        if self.failure.is_some() {
            return None;
        }
        // An unfinished datum takes memory outside the heap, for each character.
        self.polls += 1;
        let room = self.rt.check_interrupt().and(self.rt.check_room(self.polls, POLL_INTERVAL));
        self.countdown = POLL_INTERVAL;
        room.map_err(|stop| self.fail(stop.into())).ok()
    }

    #[cold]
    fn fail(&mut self, failure: Raise<'h>) {
        (self.failure, self.countdown) = (Some(failure), 0);
    }
}

impl Input for PortInput<'_, '_> {
    const IS_SOURCE: bool = false;

    #[inline(always)]
    fn peek(&mut self) -> Option<char> {
        if self.countdown == 0 {
            self.poll()?;
        }
        self.countdown -= 1;
        self.port.peek_char(self.rt).map_err(|failure| self.fail(failure)).ok()?
    }

    #[inline(always)]
    fn advance(&mut self, c: char) {
        self.port.advance(c.len_utf8());
    }

    #[inline(always)]
    fn take_ascii(&mut self, mut takes: impl FnMut(u8) -> bool) {
        let window = self.port.window();
        let bytes = window[..window.len().min(self.countdown)].iter().map(Cell::get);
        let length = bytes.take_while(|&byte| byte.is_ascii() && takes(byte)).count();
        self.port.advance(length);
        self.countdown -= length;
    }

    fn offset(&self) -> usize {
        0
    }

    fn span_from(&self, _: usize) -> Span {
        Span::NONE
    }
}
