//! `eqv?` and `equal?`.
//!
//! `eq?` is `eqv?` too. The JIT takes numbers out of their boxes and boxes them again, so no program
//! may be able to tell two boxes of one number apart.
//!
//! Invariant: two values are `equal?` when they unfold into the same, possibly infinite, tree. The
//! comparison ends on every graph, in time close to its size, and keeps its own stack.
//!
//! Noting every node would make the common case slow, and noting none would never end on a cycle.
//! So quick spells, which note nothing, alternate with careful ones, which merge the nodes that
//! they meet into classes and skip two nodes of one class. The idea is from Adams and Dybvig,
//! *Efficient Nondestructive Equality Checking for Trees and Graphs*.

use std::cell::Cell;

use kont_abi::object::KIND_SHIFT;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::array::{Array, Layout};
use super::heap::Plain;
use super::numeric_vector::is_numeric_vector;
use super::{Fields, Kind, Value, number};

/// Whether only the very same word is `eqv?` to this value.
#[inline(always)]
pub fn eqv_is_eq(value: Value) -> bool {
    value.as_fixnum().is_some() || !number::is_number(value)
}

/// Whether `equal?` to this value means no more than `eqv?` to it.
#[inline(always)]
pub fn equal_is_eqv(value: Value) -> bool {
    value.as_pair().is_none()
        && value.kind().is_none_or(|kind| {
            !matches!(kind, Kind::Vector | Kind::Box | Kind::NarrowString | Kind::WideString)
                && !is_numeric_vector(kind)
                && !is_view(value)
                && Layout::Bits.of(value).is_none()
        })
}

#[inline]
pub fn eqv<'h>(a: Value<'h>, b: Value<'h>) -> bool {
    a == b || !eqv_is_eq(a) && !eqv_is_eq(b) && number::eqv(a, b)
}

#[inline]
pub fn equal<'h>(a: Value<'h>, b: Value<'h>) -> bool {
    equal_with::<false>(a, b)
}

/// With `RECORDS`, two records of one type are compared by their fields, as in Guile.
#[inline]
pub fn equal_with<'h, const RECORDS: bool>(a: Value<'h>, b: Value<'h>) -> bool {
    a == b
        || if is_branch::<RECORDS>(a) {
            equal_from_spines::<RECORDS>(a, b)
        } else {
            equal_leaves(a, b)
        }
}

/// The values in an object that is compared by them, unless it is a pair, a view or a flat vector.
#[inline(always)]
pub(super) fn contents<const RECORDS: bool>(value: Value<'_>) -> Option<Fields<'_>> {
    match value.kind()? {
        kind @ (Kind::Vector | Kind::Box) => value.as_fields(kind),
        Kind::Record if RECORDS => value.as_fields(Kind::Record).filter(|_| !is_view(value)),
        Kind::Record => Layout::Bits.of(value),
        _ => None,
    }
}

#[inline(always)]
fn is_branch<const RECORDS: bool>(value: Value) -> bool {
    value.is_pointer()
        && (value.as_pair().is_some()
            || value.as_vector().is_some()
            || contents::<RECORDS>(value).is_some()
            || is_view(value))
}

/// Whether it is one of Guile's arrays that shows some of a vector. It may equal a plain vector.
#[inline(always)]
pub(super) fn is_view(value: Value) -> bool {
    Layout::View.of(value).is_some()
}

/// `a` is not a branch, and is not the same word as `b`.
#[inline]
fn equal_leaves<'h>(a: Value<'h>, b: Value<'h>) -> bool {
    if a.is_pointer() { equal_objects(a, b) } else { eqv(a, b) }
}

fn same_float(x: f64, y: f64) -> bool {
    x.to_bits() == y.to_bits() || x.is_nan() && y.is_nan()
}

/// Whether two elements, as [`Vector::peek`](super::Vector::peek) gives them, are the same flonum.
fn same_flonum(a: Result<Value, f64>, b: Result<Value, f64>) -> bool {
    let double = |element: Result<Value, f64>| element.map_or_else(Some, Value::as_flonum);
    double(a).zip(double(b)).is_some_and(|(x, y)| same_float(x, y))
}

fn equal_objects<'h>(a: Value<'h>, b: Value<'h>) -> bool {
    fn elements<T: Plain>(a: Value, b: Value, kind: Kind, same: impl Fn(T, T) -> bool) -> bool {
        a.as_raw::<T>(kind).zip(b.as_raw::<T>(kind)).is_some_and(|(a, b)| {
            // Without an early exit, the comparison of a block is vectorised.
            let block = |(a, b): (&[Cell<T>], &[Cell<T>])| {
                a.iter().zip(b).fold(true, |all, (x, y)| all & same(x.get(), y.get()))
            };
            a.len() == b.len() && a.cells().chunks(64).zip(b.cells().chunks(64)).all(block)
        })
    }
    if is_view(b) {
        return equal_branches::<false>(b, a);
    }
    if let Some(a) = a.as_string() {
        return b.as_string().is_some_and(|b| a.same_text(b));
    }
    match a.kind() {
        Some(kind @ Kind::F64Vector) => elements(a, b, kind, same_float),
        Some(kind @ Kind::F32Vector) => {
            elements(a, b, kind, |x: f32, y| same_float(x.into(), y.into()))
        }
        Some(kind) if is_numeric_vector(kind) => elements(a, b, kind, |x: u8, y| x == y),
        _ => eqv(a, b),
    }
}

/// What is left to compare once the present branches are done.
#[derive(Clone, Copy)]
enum Pending<'h> {
    Values(Value<'h>, Value<'h>),
    /// Two objects with one header, from this index on.
    Elements(Fields<'h>, Fields<'h>, usize),
}

/// Most lists that are compared are short and flat, or differ early. They need no stack and no classes.
fn equal_from_spines<'h, const RECORDS: bool>(mut a: Value<'h>, mut b: Value<'h>) -> bool {
    const SHORT: usize = 16;
    for _ in 0..SHORT {
        let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) else { break };
        if x.car() != y.car() {
            if eqv_is_eq(x.car()) && !x.car().is_pointer() {
                return false;
            }
            break;
        }
        (a, b) = (x.cdr(), y.cdr());
        if a == b {
            return true;
        }
    }
    equal_branches::<RECORDS>(a, b)
}

#[inline(never)]
fn equal_branches<'h, const RECORDS: bool>(mut a: Value<'h>, mut b: Value<'h>) -> bool {
    let mut pending = SmallVec::<[Pending; 16]>::new();
    let mut classes = Classes::default();
    let mut quick = SHORTEST_QUICK_SPELL;
    // Charges the branches `a` and `b` to the spell, and tells whether they may be skipped. They are
    // noted once the spell is overdrawn by more than `grace`.
    let mut is_settled = |a, b, cost: isize, grace: isize| {
        quick -= cost;
        quick < -grace && classes.merge(a, b).map(|spell| quick = spell).is_none()
    };
    let mut grace = 0;
    'compare: loop {
        if let (Some(x), Some(y)) = (a.as_pair(), b.as_pair()) {
            if a != b && !is_settled(a, b, 1, grace) {
                (a, b, grace) = (x.cdr(), y.cdr(), UNNOTED_CDRS);
                if x.car() == y.car() {
                    continue;
                }
                if x.car().as_pair().is_some() || is_branch::<RECORDS>(x.car()) {
                    if a != b {
                        pending.push(Pending::Values(a, b));
                    }
                    (a, b, grace) = (x.car(), y.car(), 0);
                } else if !equal_leaves(x.car(), y.car()) {
                    return false;
                }
                continue;
            }
        } else if a == b {
        } else if let (Some(x), Some(y)) = (contents::<RECORDS>(a), contents::<RECORDS>(b)) {
            // Vectors that hold values have two formats.
            if x.header() >> KIND_SHIFT != y.header() >> KIND_SHIFT {
                return false;
            }
            if !is_settled(a, b, 1 + x.len() as isize, 0) {
                pending.push(Pending::Elements(x, y, 0));
            }
        } else if let (Some(x), Some(y)) = (a.as_vector(), b.as_vector()) {
            // One of them is flat.
            let are_same = || (0..x.len()).all(|at| same_flonum(x.peek(at), y.peek(at)));
            if x.len() != y.len() || !is_settled(a, b, 1 + x.len() as isize, 0) && !are_same() {
                return false;
            }
        } else if is_view(a) || is_view(b) {
            let Some((x, y)) = Array::of(a).zip(Array::of(b)).filter(|(x, y)| x.is_like(y)) else {
                return false;
            };
            if !is_settled(a, b, 1 + x.count().min(1 << 30) as isize, 0) {
                let pairs = (0..x.count()).map_while(|at| x.unboxed(at).zip(y.unboxed(at)));
                for pair in pairs {
                    match pair {
                        (Ok(x), Ok(y)) if x == y => {}
                        (Ok(x), Ok(y)) if is_branch::<RECORDS>(x) => {
                            pending.push(Pending::Values(x, y))
                        }
                        (Ok(x), Ok(y)) if equal_leaves(x, y) => {}
                        (x, y) if same_flonum(x, y) => {}
                        _ => return false,
                    }
                }
            }
        } else if is_branch::<RECORDS>(a) || !equal_leaves(a, b) {
            return false;
        }
        while let Some(next) = pending.pop() {
            (a, b, grace) = match next {
                Pending::Values(a, b) => (a, b, UNNOTED_CDRS),
                Pending::Elements(x, y, from) => {
                    let mut pairs = x.iter_from(from).zip(y.iter_from(from));
                    let Some(at) = pairs.position(|(a, b)| a != b).map(|at| from + at) else {
                        continue;
                    };
                    if at + 1 < x.len() {
                        pending.push(Pending::Elements(x, y, at + 1));
                    }
                    (x.get(at), y.get(at), 0)
                }
            };
            continue 'compare;
        }
        return true;
    }
}

const SHORTEST_QUICK_SPELL: isize = 1 << 10;
/// Quick spells double in length, at most this often, while no sharing shows.
const MOST_DOUBLINGS: u32 = 4;
/// A careful spell ends after so many merges in a row. There are fewer merges than nodes, which
/// bounds the number of quick spells.
const CAREFUL_SPELL: u32 = 24;
/// Sharing mostly shows at the start of a list. So in a careful spell, so many steps may follow a merge
/// before a cdr is noted.
const UNNOTED_CDRS: isize = 32;

/// The nodes that are taken to be equal, as a union-find forest.
#[derive(Default)]
struct Classes<'h> {
    parents: FxHashMap<Value<'h>, Value<'h>>,
    merges_in_a_row: u32,
    doublings: u32,
}

impl<'h> Classes<'h> {
    /// Merges the classes of two nodes, and gives the length of the quick spell that follows. With
    /// `None`, they were one already.
    #[inline(never)]
    fn merge(&mut self, a: Value<'h>, b: Value<'h>) -> Option<isize> {
        if self.parents.is_empty() {
            self.parents.reserve(4 * CAREFUL_SPELL as usize);
        }
        let roots = (self.parents.get(&a) != Some(&b)).then(|| (self.root(a), self.root(b)));
        let Some((a, b)) = roots.filter(|(a, b)| a != b) else {
            (self.merges_in_a_row, self.doublings) = (0, 0);
            return None;
        };
        self.parents.insert(a, b);
        self.merges_in_a_row += 1;
        if self.merges_in_a_row < CAREFUL_SPELL {
            return Some(0);
        }
        self.merges_in_a_row = 0;
        self.doublings = MOST_DOUBLINGS.min(self.doublings + 1);
        Some(SHORTEST_QUICK_SPELL << self.doublings)
    }

    /// Halves the path on its way.
    #[inline]
    fn root(&mut self, mut node: Value<'h>) -> Value<'h> {
        while let Some(&parent) = self.parents.get(&node) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(node, grandparent);
            node = grandparent;
        }
        node
    }
}
