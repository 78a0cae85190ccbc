//! Pairs, and the compositions of `car` and `cdr`.

use crate::runtime::primitive::primitives;
use crate::runtime::{Pair, Raise, Result, Value};

primitives! { rt;
    /// Whether `object` is a pair.
    "pair?" (object: Value) [Pure, Inline(Op::Is(Predicate::Pair))] => object.as_pair().is_some();
    /// Whether `object` is the empty list.
    "null?" (object: Value) [Pure, Inline(Op::Is(Predicate::Null))] => object.is_nil();
    /// A new pair of `car` and `cdr`.
    "cons" (car: Value, cdr: Value) [Pure, Inline(Op::Cons)] => rt.cons(car, cdr);
    /// The first part of `pair`.
    "car" (pair: Pair) [Reads, Inline(Op::path(b"a"))] => pair.car();
    /// The second part of `pair`.
    "cdr" (pair: Pair) [Reads, Inline(Op::path(b"d"))] => pair.cdr();
    /// Stores `object` as the car of `pair`.
    "set-car!" (pair: Pair, object: Value) [Writes, Inline(Op::SetPair(0))]
        => pair.set_car(rt, object);
    /// Stores `object` as the cdr of `pair`.
    "set-cdr!" (pair: Pair, object: Value) [Writes, Inline(Op::SetPair(1))]
        => pair.set_cdr(rt, object);
    /// The car of the car of `pair`.
    "caar" (pair: Value) [Reads, Inline(Op::path(b"aa"))] => follow(pair, b"aa")?;
    /// The car of the cdr of `pair`.
    "cadr" (pair: Value) [Reads, Inline(Op::path(b"ad"))] => follow(pair, b"ad")?;
    /// The cdr of the car of `pair`.
    "cdar" (pair: Value) [Reads, Inline(Op::path(b"da"))] => follow(pair, b"da")?;
    /// The cdr of the cdr of `pair`.
    "cddr" (pair: Value) [Reads, Inline(Op::path(b"dd"))] => follow(pair, b"dd")?;
    /// The car of the caar of `pair`.
    "caaar" (pair: Value) [Reads, Inline(Op::path(b"aaa"))] => follow(pair, b"aaa")?;
    /// The car of the cadr of `pair`.
    "caadr" (pair: Value) [Reads, Inline(Op::path(b"aad"))] => follow(pair, b"aad")?;
    /// The car of the cdar of `pair`.
    "cadar" (pair: Value) [Reads, Inline(Op::path(b"ada"))] => follow(pair, b"ada")?;
    /// The car of the cddr of `pair`.
    "caddr" (pair: Value) [Reads, Inline(Op::path(b"add"))] => follow(pair, b"add")?;
    /// The cdr of the caar of `pair`.
    "cdaar" (pair: Value) [Reads, Inline(Op::path(b"daa"))] => follow(pair, b"daa")?;
    /// The cdr of the cadr of `pair`.
    "cdadr" (pair: Value) [Reads, Inline(Op::path(b"dad"))] => follow(pair, b"dad")?;
    /// The cdr of the cdar of `pair`.
    "cddar" (pair: Value) [Reads, Inline(Op::path(b"dda"))] => follow(pair, b"dda")?;
    /// The cdr of the cddr of `pair`.
    "cdddr" (pair: Value) [Reads, Inline(Op::path(b"ddd"))] => follow(pair, b"ddd")?;
    /// The car of the caaar of `pair`.
    "caaaar" (pair: Value) [Reads, Inline(Op::path(b"aaaa"))] => follow(pair, b"aaaa")?;
    /// The car of the caadr of `pair`.
    "caaadr" (pair: Value) [Reads, Inline(Op::path(b"aaad"))] => follow(pair, b"aaad")?;
    /// The car of the cadar of `pair`.
    "caadar" (pair: Value) [Reads, Inline(Op::path(b"aada"))] => follow(pair, b"aada")?;
    /// The car of the caddr of `pair`.
    "caaddr" (pair: Value) [Reads, Inline(Op::path(b"aadd"))] => follow(pair, b"aadd")?;
    /// The car of the cdaar of `pair`.
    "cadaar" (pair: Value) [Reads, Inline(Op::path(b"adaa"))] => follow(pair, b"adaa")?;
    /// The car of the cdadr of `pair`.
    "cadadr" (pair: Value) [Reads, Inline(Op::path(b"adad"))] => follow(pair, b"adad")?;
    /// The car of the cddar of `pair`.
    "caddar" (pair: Value) [Reads, Inline(Op::path(b"adda"))] => follow(pair, b"adda")?;
    /// The car of the cdddr of `pair`.
    "cadddr" (pair: Value) [Reads, Inline(Op::path(b"addd"))] => follow(pair, b"addd")?;
    /// The cdr of the caaar of `pair`.
    "cdaaar" (pair: Value) [Reads, Inline(Op::path(b"daaa"))] => follow(pair, b"daaa")?;
    /// The cdr of the caadr of `pair`.
    "cdaadr" (pair: Value) [Reads, Inline(Op::path(b"daad"))] => follow(pair, b"daad")?;
    /// The cdr of the cadar of `pair`.
    "cdadar" (pair: Value) [Reads, Inline(Op::path(b"dada"))] => follow(pair, b"dada")?;
    /// The cdr of the caddr of `pair`.
    "cdaddr" (pair: Value) [Reads, Inline(Op::path(b"dadd"))] => follow(pair, b"dadd")?;
    /// The cdr of the cdaar of `pair`.
    "cddaar" (pair: Value) [Reads, Inline(Op::path(b"ddaa"))] => follow(pair, b"ddaa")?;
    /// The cdr of the cdadr of `pair`.
    "cddadr" (pair: Value) [Reads, Inline(Op::path(b"ddad"))] => follow(pair, b"ddad")?;
    /// The cdr of the cddar of `pair`.
    "cdddar" (pair: Value) [Reads, Inline(Op::path(b"ddda"))] => follow(pair, b"ddda")?;
    /// The cdr of the cdddr of `pair`.
    "cddddr" (pair: Value) [Reads, Inline(Op::path(b"dddd"))] => follow(pair, b"dddd")?;
}

/// Takes the steps of `path`, the letters between `c` and `r`, from right to left.
#[inline(always)]
fn follow<'h>(whole: Value<'h>, path: &[u8]) -> Result<'h> {
    let step = |part: Value<'h>, letter: &u8| {
        part.as_pair().map(|pair| if *letter == b'a' { pair.car() } else { pair.cdr() })
    };
    path.iter().rev().try_fold(whole, step).ok_or_else(|| too_shallow(whole, path))
}

#[cold]
fn too_shallow<'h>(whole: Value<'h>, path: &[u8]) -> Raise<'h> {
    let inner = String::from_utf8_lossy(&path[1..]);
    Raise::wrong_type(&format!("a pair whose c{inner}r is a pair"), whole)
}
