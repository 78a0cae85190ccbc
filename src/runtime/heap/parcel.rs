//! Parcels: how the results of tasks travel from a worker to its parent.
//!
//! A parcel holds a copy of each object that the worker has made and that the results reach. A
//! frozen object is not copied, since the parent has it at the same address. Objects are copied as
//! the collector copies them, by their format alone, so sharing and cycles survive.
//!
//! ```text
//! [ results | objects | symbols | count of results | words of results and objects ]
//! ```
//!
//! Invariant: a pointer in a parcel leads to a frozen object, or is marked [`LOCAL`]. A symbol is
//! frozen, or is marked too.

use kont_abi::object::{self, KIND_SHIFT, Kind, WORD_BYTES, format};
use kont_abi::word::{self, Word};
use rustc_hash::FxHashMap;

use super::frozen::Frozen;
use super::{Body, Code, Heap, Value};
use crate::runtime::{Conflict, ConflictKind, Stop};

/// Set in a pointer that is an offset in the parcel, and in a symbol that is an index among its own.
const LOCAL: Word = 1 << 63;
/// While a parcel is packed, a copied object starts with [`word::FORWARDED`], and has its index in
/// the parcel so many bits above that.
const INDEX_SHIFT: u32 = 16;

/// What a parcel has added to the heap.
pub struct Unpacked<'h> {
    pub results: Vec<Value<'h>>,
    /// The hash tables among the objects. Their keys have other addresses than they had.
    pub tables: Vec<Value<'h>>,
    /// Whether it has brought symbols, which have other numbers than they had.
    pub has_symbols: bool,
}

struct Packer<'h> {
    heap: &'h Heap,
    frozen: &'h Frozen,
    words: Vec<Word>,
    /// Each object that has been copied, with the word that its mark hides.
    marked: Vec<(*mut Word, Word)>,
    symbols: Vec<Word>,
    symbol_indices: FxHashMap<Word, usize>,
}

/// How many words follow `word` that are no values.
fn raw_words(word: Word) -> usize {
    if word as u8 == format::RAW { object::payload_words(word) } else { 0 }
}

fn is_header_of(word: Word, kind: Kind) -> bool {
    word as u8 == kind.format() && (word >> KIND_SHIFT) as u8 == kind as u8
}

impl Packer<'_> {
    /// What stands for a word in the parcel. The error names what cannot be copied.
    fn translate(&mut self, word: Word) -> Result<Word, &'static str> {
        if word::is_pointer(word) && !self.heap.is_frozen_address(word as usize) {
            let offset = self.copy(word)? * WORD_BYTES;
            Ok(LOCAL | offset as Word | word & word::TAG_MASK)
        } else if self.frozen.is_own_symbol(word) {
            let index = *self.symbol_indices.entry(word).or_insert_with(|| {
                self.symbols.push(word);
                self.symbols.len() - 1
            });
            Ok(LOCAL | word::immediate(word::SYMBOL, index as u64))
        } else if word as u8 == word::WEAK_KEY {
            Err("a weak table")
        } else {
            Ok(word)
        }
    }

    /// The index of the object's copy, which is made if need be.
    fn copy(&mut self, pointer: Word) -> Result<usize, &'static str> {
        let address = (pointer & !word::TAG_MASK) as *mut Word;
        // SAFETY: the pointer is a live value, or was read from a live object. Its first word is a
        // mark, or says how long the object is. Dropping the packer takes the marks away.
        unsafe {
            // The code of the process that unpacks it may rely on there being no flat vector.
            if pointer & word::TAG_MASK == word::VECTOR && *address as u8 == format::FLAT {
                let vector = Value::from_bits(pointer).as_vector().expect("it has the tag");
                vector.unflatten(self.heap, format::TRACED);
            }
            let first = *address;
            if first as u16 == word::FORWARDED as u16 {
                return Ok((first >> INDEX_SHIFT) as usize);
            }
            let rest = match pointer & word::TAG_MASK {
                word::PAIR => 1,
                word::PROCEDURE => self.frozen_code(&*(first as *const Code))?.captured_count(),
                _ if first as u8 == format::FRAMES => return Err("a continuation"),
                _ if is_header_of(first, Kind::External) => {
                    return Err("a port or another resource");
                }
                _ => object::payload_words(first),
            };
            let index = self.words.len();
            self.words.extend_from_slice(std::slice::from_raw_parts(address, 1 + rest));
            self.marked.push((address, first));
            *address = word::FORWARDED | (index as Word) << INDEX_SHIFT;
            Ok(index)
        }
    }

    /// A worker loads no bytecode, but it may have made the code of a primitive.
    fn frozen_code<'c>(&self, code: &'c Code) -> Result<&'c Code, &'static str> {
        let is_new = || {
            let own = &self.heap.code.borrow().lasting[self.frozen.lasting_codes..];
            own.iter().any(|it| std::ptr::eq(&**it, code))
        };
        let is_refused = matches!(code.body, Body::Primitive(_)) && is_new();
        if is_refused { Err("a primitive") } else { Ok(code) }
    }

    /// Each symbol is its length, whether it is interned, and its name, padded to whole words.
    fn add_symbols(&mut self) {
        for &symbol in &self.symbols {
            let symbol = Value::immediate(symbol).as_symbol().expect("it has the tag");
            let name = symbol.name(self.heap);
            self.words.extend([name.len() as Word, symbol.is_interned(self.heap).into()]);
            self.words.extend(name.as_bytes().chunks(WORD_BYTES).map(|part| {
                let mut bytes = [0; WORD_BYTES];
                bytes[..part.len()].copy_from_slice(part);
                Word::from_ne_bytes(bytes)
            }));
        }
    }
}

impl Drop for Packer<'_> {
    fn drop(&mut self) {
        // SAFETY: nothing has moved since `copy` marked these objects.
        self.marked.iter().for_each(|&(address, first)| unsafe { *address = first });
    }
}

impl Heap {
    /// A parcel of `results`. The heap must be a worker's.
    pub fn pack<'h>(&'h self, results: &[Value<'h>]) -> Result<Vec<Word>, Conflict> {
        let mut packer = Packer {
            heap: self,
            frozen: self.frozen.as_ref().expect("only a worker packs"),
            words: results.iter().map(|result| result.bits()).collect(),
            marked: Vec::new(),
            symbols: Vec::new(),
            symbol_indices: FxHashMap::default(),
        };
        let mut at = 0;
        while let Some(&word) = packer.words.get(at) {
            let translated = packer.translate(word);
            packer.words[at] = translated.map_err(|it| Conflict::new(ConflictKind::Result, it))?;
            at += 1 + raw_words(word);
        }
        packer.add_symbols();
        packer.words.extend([results.len() as Word, at as Word]);
        Ok(std::mem::take(&mut packer.words))
    }

    /// Copies the objects of a parcel to the nursery.
    ///
    /// # Safety
    /// A worker that was forked from this process has packed it, and this heap has not collected
    /// since that fork.
    pub unsafe fn unpack(&self, parcel: &[Word]) -> Result<Unpacked<'_>, Stop> {
        let (rest, &[count, length]) = parcel.split_last_chunk().expect("a parcel has a trailer");
        let (body, mut names) = rest.split_at(length as usize);
        self.check_room(body.len(), WORD_BYTES)?;
        let mut symbols: Vec<Value> = Vec::new();
        while let [length, is_interned, rest @ ..] = names {
            let (text, rest) = rest.split_at((*length as usize).div_ceil(WORD_BYTES));
            let bytes = text.iter().flat_map(|word| word.to_ne_bytes()).take(*length as usize);
            let name = String::from_utf8(bytes.collect()).expect("it was a name");
            let symbol =
                if *is_interned == 1 { self.intern(&name) } else { self.uninterned(name.into()) };
            symbols.push(symbol.into());
            names = rest;
        }

        let start = self.bump(body.len());
        // SAFETY: the words are fresh, and are all written at once.
        let words = unsafe {
            start.copy_from_nonoverlapping(body.as_ptr(), body.len());
            std::slice::from_raw_parts_mut(start, body.len())
        };
        let (mut at, mut tables) = (0, Vec::new());
        while let Some(slot) = words.get_mut(at) {
            let word = *slot;
            if word & LOCAL != 0 && word::is_pointer(word) {
                *slot = start as Word + (word & !LOCAL);
            } else if word & LOCAL != 0 && word as u8 == word::SYMBOL {
                *slot = symbols[((word & !LOCAL) >> word::PAYLOAD_SHIFT) as usize].bits();
            } else if is_header_of(word, Kind::HashTable) {
                tables.push(start.wrapping_add(at) as Word + Kind::HashTable.tag());
            }
            at += 1 + raw_words(word);
        }
        // SAFETY: each pointer now leads to a copied object, or to one that has not moved.
        let value = |&word: &Word| unsafe { Value::from_bits(word) };
        Ok(Unpacked {
            results: words[..count as usize].iter().map(value).collect(),
            tables: tables.iter().map(value).collect(),
            has_symbols: !symbols.is_empty(),
        })
    }
}
