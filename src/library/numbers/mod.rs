//! The numeric primitives: those of R7RS and R6RS, and of SRFIs 27, 143, 144 and 151.
//!
//! Invariant: an operator with many operands is its two-operand form, applied from left to right,
//! so that a compiler may split such a call. A comparison checks every operand, even once its
//! answer is known.

pub mod arithmetic;
mod bit_fields;
pub mod bitwise;
pub mod euclid;
pub mod fixnums;
pub mod flonums;
pub mod integers;
pub mod random;
#[cfg(test)]
mod tests;
pub mod tower;

use crate::runtime::Result;
use crate::runtime::primitive::{FromValue, Rest};

#[inline(always)]
fn fold<'h, T: FromValue<'h>>(
    first: T,
    rest: Rest<'_, 'h>,
    operator: impl Fn(T, T) -> Result<'h, T>,
) -> Result<'h, T> {
    rest.iter().try_fold(first, |result, &next| operator(result, T::check(next)?))
}

/// A fold from the first operand, or `identity` if there is none.
#[inline(always)]
fn reduce<'h, T: FromValue<'h>>(
    operands: Rest<'_, 'h>,
    identity: T,
    operator: impl Fn(T, T) -> Result<'h, T>,
) -> Result<'h, T> {
    match operands.split_first() {
        Some((&first, rest)) => fold(T::check(first)?, rest, operator),
        None => Ok(identity),
    }
}

/// Whether the relation holds between each operand and the next.
#[inline(always)]
fn chain<'h, T: FromValue<'h> + Copy>(
    first: T,
    rest: Rest<'_, 'h>,
    relation: impl Fn(T, T) -> Result<'h, bool>,
) -> Result<'h, bool> {
    let (mut previous, mut holds) = (first, true);
    for &next in rest {
        let next = T::check(next)?;
        holds &= relation(previous, next)?;
        previous = next;
    }
    Ok(holds)
}
