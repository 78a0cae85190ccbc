//! Transcoders: between the bytes of an encoding and UTF-8.
//!
//! Invariant: decoding takes whole characters, and depends only on its [`CodecState`] and the bytes.
//! So it can be done again to find where a character came from.

use std::cell::Cell;

use super::input::{ascii_run, sequence_length};

const MARK: u16 = 0xfeff;
const NEXT_LINE: char = '\u{85}';
const LINE_SEPARATOR: char = '\u{2028}';

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    Latin1,
    Utf8,
    /// A byte-order mark gives the order, which is big-endian without one. It writes a mark.
    Utf16,
    Utf16Big,
    Utf16Little,
}

/// What a linefeed is written as. With any but `None`, each of these is read as a linefeed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineEnding {
    None,
    Lf,
    Cr,
    CrLf,
    Nel,
    CrNel,
    Ls,
}

/// What becomes of bytes that are no character, and of a character that the encoding lacks.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ErrorMode {
    Ignore,
    Raise,
    Replace,
}

#[derive(Clone, Copy)]
pub struct Transcoder {
    pub codec: Codec,
    pub line_ending: LineEnding,
    pub errors: ErrorMode,
}

/// What the bytes so far mean for those to come.
#[derive(Clone, Copy)]
pub(super) struct CodecState {
    /// `Utf16` gives way to one of its two orders.
    pub codec: Codec,
    pub after_return: bool,
}

pub(super) struct Decoded {
    /// How many bytes went into the text.
    pub taken: usize,
    /// How many bytes after those are an error to raise.
    pub faulty: usize,
}

impl Codec {
    pub fn is_utf16(self) -> bool {
        !matches!(self, Codec::Latin1 | Codec::Utf8)
    }

    /// The first character, or `None` for bytes that are none, with their count. Nothing, if more
    /// bytes must come first.
    fn first(self, bytes: &[Cell<u8>]) -> Option<(Option<char>, usize)> {
        let first = bytes.first()?.get();
        match self {
            Codec::Latin1 => Some((Some(first.into()), 1)),
            Codec::Utf8 => {
                let (length, mut plain) = (sequence_length(first).min(bytes.len()), [0; 4]);
                plain.iter_mut().zip(bytes).for_each(|(byte, cell)| *byte = cell.get());
                match str::from_utf8(&plain[..length]) {
                    Ok(text) => Some((text.chars().next(), length)),
                    Err(error) => Some((None, error.error_len()?)),
                }
            }
            _ => {
                let unit = |at| self.unit(bytes.get(at..)?);
                let first = unit(0)?;
                let second = if (0xd800..0xdc00).contains(&first) { unit(2)? } else { 0 };
                let c = char::decode_utf16([first, second]).next()?.ok();
                Some((c, 2 * c.map_or(1, char::len_utf16)))
            }
        }
    }

    fn unit(self, bytes: &[Cell<u8>]) -> Option<u16> {
        let unit = u16::from_be_bytes(bytes.first_chunk()?.clone().map(Cell::into_inner));
        Some(if self == Codec::Utf16Little { unit.swap_bytes() } else { unit })
    }

    /// Says whether the encoding has the character.
    fn push(self, c: char, bytes: &mut Vec<u8>) -> bool {
        match self {
            Codec::Latin1 => return u8::try_from(c).map(|byte| bytes.push(byte)).is_ok(),
            Codec::Utf8 => bytes.extend(c.encode_utf8(&mut [0; 4]).as_bytes()),
            _ => {
                let order =
                    if self == Codec::Utf16Little { u16::to_le_bytes } else { u16::to_be_bytes };
                bytes.extend(c.encode_utf16(&mut [0; 2]).iter().flat_map(|&unit| order(unit)));
            }
        }
        true
    }
}

impl Transcoder {
    pub(super) fn start(self) -> CodecState {
        CodecState { codec: self.codec, after_return: false }
    }

    /// Decodes the start of `bytes` into `text`, until that would be longer than `most`.
    pub(super) fn decode(
        self,
        progress: &mut CodecState,
        (bytes, are_last): (&[Cell<u8>], bool),
        text: &mut Vec<u8>,
        most: usize,
    ) -> Decoded {
        let (mut taken, translates) = (0, self.line_ending != LineEnding::None);
        if progress.codec == Codec::Utf16
            && let Some(first) = Codec::Utf16Big.unit(bytes)
        {
            let is_little = first == MARK.swap_bytes();
            progress.codec = if is_little { Codec::Utf16Little } else { Codec::Utf16Big };
            taken = if is_little || first == MARK { 2 } else { 0 };
        }
        loop {
            if !progress.codec.is_utf16() && !progress.after_return {
                let rest = &bytes[taken..bytes.len().min(taken + most - text.len())];
                let run = ascii_run(rest, |byte| translates & (byte == b'\r'));
                text.extend(rest[..run].iter().map(Cell::get));
                taken += run;
            }
            let rest = &bytes[taken..];
            let cut_short = (are_last && !rest.is_empty()).then_some((None, rest.len()));
            let Some((found, length)) = progress.codec.first(rest).or(cut_short) else { break };
            let c = match (found, self.errors) {
                (Some('\n' | NEXT_LINE), _) if progress.after_return => None,
                (Some('\r' | NEXT_LINE | LINE_SEPARATOR), _) if translates => Some('\n'),
                (None, ErrorMode::Raise) => return Decoded { taken, faulty: length },
                (None, ErrorMode::Replace) => Some(char::REPLACEMENT_CHARACTER),
                _ => found,
            };
            if text.len() + c.map_or(0, char::len_utf8) > most {
                break;
            }
            c.map(|c| Codec::Utf8.push(c, text));
            progress.after_return = translates && found == Some('\r');
            taken += length;
        }
        Decoded { taken, faulty: 0 }
    }

    /// Adds the encoding of `text` to `bytes`, up to any character that is an error to raise.
    pub(super) fn encode(self, codec: Codec, text: &str, bytes: &mut Vec<u8>) -> Result<(), char> {
        let ending = match self.line_ending {
            LineEnding::None | LineEnding::Lf => "\n",
            LineEnding::Cr => "\r",
            LineEnding::CrLf => "\r\n",
            LineEnding::Nel => "\u{85}",
            LineEnding::CrNel => "\r\u{85}",
            LineEnding::Ls => "\u{2028}",
        };
        let mut push = |text: &str| {
            if codec == Codec::Utf8 {
                bytes.extend(text.as_bytes());
                return Ok(());
            }
            for c in text.chars() {
                match (codec.push(c, bytes), self.errors) {
                    (false, ErrorMode::Raise) => return Err(c),
                    (false, ErrorMode::Replace) => bytes.push(b'?'),
                    _ => {}
                }
            }
            Ok(())
        };
        if ending == "\n" {
            return push(text);
        }
        text.split_inclusive('\n').try_for_each(|line| match line.strip_suffix('\n') {
            Some(body) => push(body).and_then(|()| push(ending)),
            None => push(line),
        })
    }
}
