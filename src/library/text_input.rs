//! What the readers of JSON and CSV share: taking a port's text in bulk, and saying where in it
//! something is wrong.

use std::cell::Cell;

use crate::runtime::port::{LineColumn, Port, reserve};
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

pub fn skip_byte_order_mark<'h>(rt: &'h Runtime, port: &Port) -> Result<'h, ()> {
    let mark = "\u{feff}".bytes();
    if port.text_ahead(rt)?.iter().take(mark.len()).map(Cell::get).eq(mark.clone()) {
        let place = port.place();
        port.advance(mark.len());
        port.set_place(place);
    }
    Ok(())
}

/// The index of the first of `bytes` that `stops` picks.
#[inline(always)]
pub fn position(bytes: &[Cell<u8>], stops: impl Fn(u8) -> bool) -> Option<usize> {
    // With no early exit inside a block, its test becomes a few vector instructions.
    let is_plain =
        |block: &&[Cell<u8>; 16]| !block.iter().fold(false, |any, it| any | stops(it.get()));
    let skipped = 16 * bytes.as_chunks().0.iter().take_while(is_plain).count();
    Some(skipped + bytes[skipped..].iter().position(|cell| stops(cell.get()))?)
}

/// `problem`, with its place counted from 1, and the name of the port's file.
pub fn describe(problem: &str, place: LineColumn, port: Option<&Port>) -> String {
    let file = port.and_then(Port::name).map(|name| format!(" of {name}")).unwrap_or_default();
    format!("{problem}, at line {}, column {}{file}", place.line + 1, place.column + 1)
}
