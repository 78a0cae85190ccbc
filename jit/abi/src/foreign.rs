//! The types that pass between Scheme and C, and the part of the context through which C is called.
//!
//! Invariant: on its way to or from C, every argument and result is one word. An integer is
//! extended to fill it, and a `float` lies in its low half.

use std::cell::Cell;
use std::ffi::{c_int, c_long, c_short};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// No object of C lies below this address, so a null pointer with an offset can be refused.
pub const LOWEST_ADDRESS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Only a result.
    Void,
    /// As in Chez Scheme, an argument may be in the range of the signed or of the unsigned type.
    Integer {
        bytes: u8,
        is_signed: bool,
    },
    /// A word, of which a result keeps the bits that fit a fixnum.
    Fixnum,
    /// An `int`.
    Boolean,
    /// An `unsigned char` or a `wchar_t`.
    Char {
        bytes: u8,
    },
    Float,
    Double,
    /// A pointer to the elements of a numeric vector. A result ends at the first zero unit.
    Vector {
        unit: u8,
    },
    /// A pointer to text in UTF-8, UTF-16 or UTF-32, which ends at the first zero unit.
    Text {
        unit: u8,
        is_big_endian: bool,
    },
}

/// The sort of register that carries a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Integer,
    Float,
    Double,
}

impl Type {
    pub const POINTER: Type = Type::Integer { bytes: 8, is_signed: false };

    /// The type that Chez Scheme calls so.
    pub fn named(name: &str) -> Option<Type> {
        let signed = |bytes: usize| Type::Integer { bytes: bytes as u8, is_signed: true };
        let unsigned = |bytes: usize| Type::Integer { bytes: bytes as u8, is_signed: false };
        let text = |unit, is_big_endian| Type::Text { unit, is_big_endian };
        Some(match name {
            "void" => Type::Void,
            "short" => signed(size_of::<c_short>()),
            "unsigned-short" => unsigned(size_of::<c_short>()),
            "int" => signed(size_of::<c_int>()),
            "unsigned" | "unsigned-int" => unsigned(size_of::<c_int>()),
            "long" => signed(size_of::<c_long>()),
            "unsigned-long" => unsigned(size_of::<c_long>()),
            "long-long" | "ssize_t" | "ptrdiff_t" | "iptr" => signed(8),
            "unsigned-long-long" | "size_t" | "uptr" | "void*" => Type::POINTER,
            "fixnum" => Type::Fixnum,
            "boolean" => Type::Boolean,
            "char" => Type::Char { bytes: 1 },
            "wchar" | "wchar_t" => Type::Char { bytes: 4 },
            "float" | "single-float" => Type::Float,
            "double" | "double-float" => Type::Double,
            "u8*" => Type::Vector { unit: 1 },
            "u16*" => Type::Vector { unit: 2 },
            "u32*" => Type::Vector { unit: 4 },
            "string" | "utf-8" => text(1, false),
            "utf-16le" => text(2, false),
            "utf-16be" => text(2, true),
            "wstring" | "utf-32le" => text(4, false),
            "utf-32be" => text(4, true),
            _ => {
                const WIDTHS: [&str; 8] = ["8", "16", "24", "32", "40", "48", "56", "64"];
                let (sign, width) = name.split_once('-')?;
                let bytes = 1 + WIDTHS.iter().position(|&it| it == width)?;
                match sign {
                    "integer" => signed(bytes),
                    "unsigned" => unsigned(bytes),
                    _ => return None,
                }
            }
        })
    }

    /// The bytes that it takes in foreign memory, if it can be kept there.
    pub fn size(self) -> Option<usize> {
        match self {
            Type::Integer { bytes, .. } | Type::Char { bytes } => Some(bytes.into()),
            Type::Boolean | Type::Float => Some(4),
            Type::Fixnum | Type::Double => Some(8),
            Type::Void | Type::Vector { .. } | Type::Text { .. } => None,
        }
    }

    pub fn class(self) -> Class {
        match self {
            Type::Float => Class::Float,
            Type::Double => Class::Double,
            _ => Class::Integer,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// The state of the border between Scheme and C, which runs on a stack of its own.
#[repr(C)]
pub struct Gate {
    /// One while compiled code may call C and touch its memory without asking the runtime, and
    /// otherwise zero. A callback clears it, which tells the caller that C has not finished.
    pub is_ready: AtomicUsize,
    /// The top of the stack on which C runs, or will run next.
    pub stack: AtomicUsize,
    /// What is called on that stack: a function of C, or a trampoline.
    pub entry: Cell<usize>,
    /// The function that a trampoline calls.
    pub function: Cell<usize>,
    /// The stack pointer of the side that is waiting.
    pub other_sp: Cell<usize>,
    /// The address of the arguments of the callback that C is waiting for, or zero.
    pub callback_arguments: Cell<usize>,
    /// The number of that callback.
    pub callback: Cell<usize>,
    /// Whether C has made a callback where no Scheme code can run, as on a thread of its own.
    pub has_stray_callback: AtomicBool,
}

impl Gate {
    /// Sends compiled code to the runtime for its next use of C.
    pub fn close(&self) {
        self.is_ready.store(0, Ordering::SeqCst);
    }
}
