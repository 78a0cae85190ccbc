//! What the readers of JSON and CSV share: taking a port's text in bulk, and saying where in it
//! something is wrong.

use std::cell::Cell;

use crate::runtime::port::{Port, reserve};
use crate::runtime::{Result, Runtime};

/// The most bytes that are taken between two checks for an interrupt.
const STRETCH: usize = 1 << 16;

/// Moves bytes from `port` to `text` until `end` picks one, and says whether it has. `end` gives
/// how many bytes to take of those that it is shown, or `None` for all of them and more.
pub fn take_until<'h>(
    rt: &'h Runtime,
    port: &Port,
    text: &mut Vec<u8>,
    mut end: impl FnMut(&[Cell<u8>]) -> Option<usize>,
) -> Result<'h, bool> {
    loop {
        rt.check_interrupt()?;
        let ahead = port.text_ahead(rt)?;
        let ahead = &ahead[..ahead.len().min(STRETCH)];
        if ahead.is_empty() {
            return Ok(false);
        }
        let found = end(ahead);
        let taken = &ahead[..found.unwrap_or(ahead.len())];
        reserve(rt, text, taken.len())?;
        text.extend(taken.iter().map(Cell::get));
        port.advance(taken.len());
        if found.is_some() {
            return Ok(true);
        }
    }
}

/// A port on a file has dropped its mark already, but one on a string has not.
pub fn skip_byte_order_mark<'h>(rt: &'h Runtime, port: &Port) -> Result<'h, ()> {
    let mark = "\u{feff}".bytes();
    if port.text_ahead(rt)?.iter().take(mark.len()).map(Cell::get).eq(mark.clone()) {
        port.advance(mark.len());
    }
    Ok(())
}

/// A line and a column, both from 1. A line ends with LF, CR or CRLF.
#[derive(Clone, Copy)]
pub struct Place {
    pub line: usize,
    pub column: usize,
    follows_return: bool,
}

impl Place {
    pub fn of(_port: &Port) -> Place {
        Place::new(1, 1)
    }

    pub const fn new(line: usize, column: usize) -> Place {
        Place { line, column, follows_return: false }
    }

    /// The place after `text`, which is UTF-8 and starts here.
    pub fn after(mut self, text: &[u8]) -> Place {
        for &byte in text {
            match byte {
                b'\n' if self.follows_return => {}
                b'\n' | b'\r' => (self.line, self.column) = (self.line + 1, 1),
                _ => self.column += usize::from(byte.leading_ones() != 1),
            }
            self.follows_return = byte == b'\r';
        }
        self
    }

    /// `problem`, with this place and the name of the port's file.
    pub fn describe(self, problem: &str, port: Option<&Port>) -> String {
        let file = port.and_then(Port::file_name).map(|name| format!(" of {name}"));
        format!(
            "{problem}, at line {}, column {}{}",
            self.line,
            self.column,
            file.unwrap_or_default()
        )
    }
}
