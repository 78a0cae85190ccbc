//! Taking the text of one JSON value from a port, and not a byte more.
//!
//! It only counts brackets outside strings; the parser judges the rest. That lets the parser work
//! on a slice, which is several times as fast as a stream, and leaves the next value in the port.

use std::cell::Cell;

use super::misread;
use crate::library::text_input::{position, take_until};
use crate::runtime::port::{LineColumn, Port};
use crate::runtime::{Result, Runtime};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    /// The white space before the value.
    Blanks,
    /// A number or a constant that is the whole value.
    Word,
    Brackets,
    String,
    Escape,
}

struct Scanner {
    within: Within,
    depth: usize,
    max_depth: usize,
}

impl Scanner {
    /// How many of `bytes` belong to the value, if it ends among them or nests too deeply.
    fn end(&mut self, bytes: &[Cell<u8>]) -> Option<usize> {
        let mut next = 0;
        loop {
            let at = match self.within {
                Within::String => {
                    let is_special = |byte| (byte == b'"') | (byte == b'\\') | (byte == b'\n');
                    next + position(&bytes[next..], is_special)?
                }
                _ => next,
            };
            let byte = bytes.get(at)?.get();
            next = at + 1;
            self.within = match (self.within, byte) {
                (Within::Escape, _) => Within::String,
                (Within::String, b'\\') => Within::Escape,
                // A string cannot hold a linefeed, so this one lacks its closing quote.
                (Within::String, _) if self.depth == 0 || byte == b'\n' => return Some(next),
                (Within::String, _) => Within::Brackets,
                (Within::Word, _) if b" \t\n\r\",:[]{}".contains(&byte) => return Some(at),
                (_, b'"') => Within::String,
                (_, b'[' | b'{') => {
                    self.depth += 1;
                    if self.depth > self.max_depth {
                        return Some(next);
                    }
                    Within::Brackets
                }
                (Within::Brackets, b']' | b'}') => {
                    self.depth -= 1;
                    if self.depth == 0 {
                        return Some(next);
                    }
                    Within::Brackets
                }
                (Within::Blanks, b' ' | b'\t' | b'\n' | b'\r') => Within::Blanks,
                (Within::Blanks, _) => Within::Word,
                (within, _) => within,
            };
        }
    }
}

/// The text of the next value with the white space before it, or `None` if there is only that.
pub fn take<'h>(
    rt: &'h Runtime,
    port: &Port,
    start: LineColumn,
    max_depth: usize,
    max_length: usize,
) -> Result<'h, Option<Vec<u8>>> {
    let mut scanner = Scanner { within: Within::Blanks, depth: 0, max_depth };
    let (mut text, mut length) = (Vec::new(), 0);
    take_until(rt, port, &mut text, |cells| {
        let end = scanner.end(cells);
        let taken = end.unwrap_or(cells.len());
        if max_length < rt.max_scratch() {
            length += cells[..taken].iter().filter(|cell| cell.get() & 0xc0 != 0x80).count();
        }
        if length > max_length { Some(taken) } else { end }
    })?;
    let problem = match scanner.within {
        _ if scanner.depth > max_depth => format!("more than {max_depth} levels of nesting"),
        _ if length > max_length => {
            let problem = format!("more than {max_length} characters in the text");
            return Err(misread(rt, &problem, start, Some(port)));
        }
        Within::Blanks => return Ok(None),
        _ => return Ok(Some(text)),
    };
    Err(misread(rt, &problem, start.after(&text[..text.len() - 1]), Some(port)))
}
