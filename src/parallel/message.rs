//! What a worker tells its parent, and how that travels through a pipe.
//!
//! Invariant: a message is a head of [`HEAD_WORDS`] words, which says how many more follow. Both
//! ends are one program, so nothing is validated.

use std::ops::Range;
use std::os::fd::OwnedFd;
use std::time::Duration;

use kont_abi::Word;
use kont_abi::object::WORD_BYTES;
use rustix::io::{self, Errno};

use crate::runtime::{Conflict, ConflictKind, SourceId, Span};

const HEAD_WORDS: usize = 9;

const RESULTS: Word = 0;
const CONFLICT: Word = 1;
const SAMPLES: Word = 2;
const GOODBYE: Word = 3;

pub enum Message {
    /// `work` is the time of the tasks, and `packed_in` that of making the parcel.
    Results { chunk: Range<usize>, work: Duration, packed_in: Duration, parcel: Vec<Word> },
    /// It is the worker's last message.
    Conflict { chunk: Range<usize>, conflict: Conflict },
    /// What the profiler has seen since the last such message.
    Samples(Vec<Word>),
    /// The worker has nothing more to do.
    Goodbye,
}

impl Message {
    /// It allocates only for the subject of a conflict, so a signal handler may send one without.
    pub fn send(&self, pipe: &OwnedFd) -> io::Result<()> {
        let subject: Vec<Word>;
        let (sort, chunk, details, body): (_, _, [Word; 5], &[Word]) = match self {
            Message::Results { chunk, work, packed_in, parcel } => {
                let times = [work.as_nanos() as Word, packed_in.as_nanos() as Word, 0, 0, 0];
                (RESULTS, chunk, times, parcel)
            }
            Message::Conflict { chunk, conflict } => {
                let Span { source: SourceId(source), start, end } = conflict.place;
                let (kind, address) = (conflict.kind as Word, conflict.address as Word);
                subject = conflict.subject.chars().map(Word::from).collect();
                (
                    CONFLICT,
                    chunk,
                    [kind, address, source.into(), start.into(), end.into()],
                    &subject,
                )
            }
            Message::Samples(samples) => (SAMPLES, &(0..0), [0; 5], samples),
            Message::Goodbye => (GOODBYE, &(0..0), [0; 5], &[]),
        };
        let [a, b, c, d, e] = details;
        let head: [Word; HEAD_WORDS] =
            [body.len() as Word, sort, chunk.start as Word, chunk.end as Word, a, b, c, d, e];
        write_all(pipe, &head).and_then(|()| write_all(pipe, body))
    }

    fn decode(head: [Word; HEAD_WORDS], body: Vec<Word>) -> Message {
        let [_, sort, start, end, a, b, c, d, e] = head;
        let chunk = start as usize..end as usize;
        match sort {
            RESULTS => {
                let [work, packed_in] = [a, b].map(Duration::from_nanos);
                Message::Results { chunk, work, packed_in, parcel: body }
            }
            CONFLICT => {
                let conflict = Conflict {
                    kind: ConflictKind::ALL[a as usize],
                    subject: body.iter().filter_map(|&it| char::from_u32(it as u32)).collect(),
                    address: b as usize,
                    place: Span { source: SourceId(c as u32), start: d as u32, end: e as u32 },
                };
                Message::Conflict { chunk, conflict }
            }
            SAMPLES => Message::Samples(body),
            _ => Message::Goodbye,
        }
    }
}

fn write_all(pipe: &OwnedFd, words: &[Word]) -> io::Result<()> {
    // SAFETY: any words can be read as bytes.
    let mut bytes: &[u8] = unsafe { words.align_to().1 };
    while !bytes.is_empty() {
        bytes = &bytes[io::retry_on_intr(|| io::write(pipe, bytes))?..];
    }
    Ok(())
}

/// A message, as far as it has arrived.
#[derive(Default)]
pub struct Inbox {
    head: [Word; HEAD_WORDS],
    body: Vec<Word>,
    bytes: usize,
}

impl Inbox {
    /// Reads once from a pipe that is ready, and gives the message if that has completed it. It
    /// fails at the end of the pipe.
    pub fn receive(&mut self, pipe: &OwnedFd) -> io::Result<Option<Message>> {
        const HEAD_BYTES: usize = HEAD_WORDS * WORD_BYTES;
        let (words, filled) = match self.bytes.checked_sub(HEAD_BYTES) {
            None => (&mut self.head[..], self.bytes),
            Some(filled) => (&mut self.body[..], filled),
        };
        // SAFETY: any bytes make valid words.
        let room: &mut [u8] = unsafe { words.align_to_mut().1 };
        match io::retry_on_intr(|| io::read(pipe, &mut room[filled..]))? {
            0 => return Err(Errno::PIPE),
            count => self.bytes += count,
        }
        if self.bytes == HEAD_BYTES {
            self.body = vec![0; self.head[0] as usize];
        }
        if self.bytes < HEAD_BYTES + size_of_val(&self.body[..]) {
            return Ok(None);
        }
        let Inbox { head, body, .. } = std::mem::take(self);
        Ok(Some(Message::decode(head, body)))
    }
}
