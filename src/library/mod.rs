//! The bundled libraries: the primitive table, a file a topic, and the parts written in Scheme.

#![forbid(unsafe_code)]

mod bounds;
mod boxes;
mod bundled;
mod bytevectors;
#[cfg(feature = "time")]
mod calendar;
mod chars;
mod choices;
mod clocks;
mod control;
#[cfg(feature = "csv")]
mod csv;
mod encodings;
mod equivalence;
mod errors;
mod ffi;
mod files;
mod foreign;
mod format;
mod guile;
mod hash_tables;
#[cfg(feature = "live-libraries")]
mod index;
#[cfg(feature = "json")]
mod json;
mod lists;
mod more_lists;
mod more_ports;
mod numbers;
mod numeric_vectors;
mod optional;
mod packed_numbers;
mod pairs;
mod parallel;
mod port_places;
mod ports;
mod print_settings;
mod printing;
mod processes;
mod read;
mod records;
#[cfg(feature = "regex")]
mod regexp;
mod registers;
mod strings;
mod syntax;
mod system;
#[cfg(test)]
pub(crate) mod tests;
#[cfg(any(feature = "csv", feature = "json"))]
mod text_input;
mod vectors;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub use bundled::BUNDLE;
pub use control::{count_values, spread_length, spread_values};
pub use foreign::advice_on_foreign;
pub use parallel::is_stateless;

use crate::runtime::primitive::Primitive;

static TOPICS: &[&[Primitive]] = &[
    control::PRIMITIVES,
    control::REQUESTS,
    registers::PRIMITIVES,
    numbers::arithmetic::PRIMITIVES,
    numbers::integers::PRIMITIVES,
    numbers::euclid::PRIMITIVES,
    numbers::tower::PRIMITIVES,
    numbers::bitwise::PRIMITIVES,
    numbers::fixnums::PRIMITIVES,
    numbers::flonums::PRIMITIVES,
    numbers::random::PRIMITIVES,
    equivalence::PRIMITIVES,
    pairs::PRIMITIVES,
    lists::PRIMITIVES,
    more_lists::PRIMITIVES,
    hash_tables::PRIMITIVES,
    vectors::PRIMITIVES,
    bytevectors::PRIMITIVES,
    packed_numbers::PRIMITIVES,
    packed_numbers::sized::PRIMITIVES,
    encodings::PRIMITIVES,
    numeric_vectors::PRIMITIVES,
    numeric_vectors::fxvector::PRIMITIVES,
    numeric_vectors::u8vector::PRIMITIVES,
    numeric_vectors::s8vector::PRIMITIVES,
    numeric_vectors::u16vector::PRIMITIVES,
    numeric_vectors::s16vector::PRIMITIVES,
    numeric_vectors::u32vector::PRIMITIVES,
    numeric_vectors::s32vector::PRIMITIVES,
    numeric_vectors::u64vector::PRIMITIVES,
    numeric_vectors::s64vector::PRIMITIVES,
    numeric_vectors::f32vector::PRIMITIVES,
    numeric_vectors::f64vector::PRIMITIVES,
    records::PRIMITIVES,
    boxes::PRIMITIVES,
    errors::PRIMITIVES,
    chars::PRIMITIVES,
    strings::PRIMITIVES,
    ports::PRIMITIVES,
    printing::PRIMITIVES,
    print_settings::PRIMITIVES,
    more_ports::PRIMITIVES,
    files::PRIMITIVES,
    processes::PRIMITIVES,
    ffi::PRIMITIVES,
    read::PRIMITIVES,
    port_places::PRIMITIVES,
    format::PRIMITIVES,
    clocks::PRIMITIVES,
    #[cfg(feature = "time")]
    calendar::PRIMITIVES,
    #[cfg(feature = "csv")]
    csv::PRIMITIVES,
    #[cfg(feature = "json")]
    json::PRIMITIVES,
    #[cfg(feature = "regex")]
    regexp::PRIMITIVES,
    syntax::PRIMITIVES,
    system::PRIMITIVES,
    parallel::PRIMITIVES,
    guile::lists::PRIMITIVES,
    guile::objects::PRIMITIVES,
    guile::random::PRIMITIVES,
    guile::tables::PRIMITIVES,
];

pub fn primitives() -> impl Iterator<Item = &'static Primitive> {
    TOPICS.iter().copied().flatten()
}

/// The row that lies at `address`.
pub fn primitive_at(address: usize) -> Option<&'static Primitive> {
    TOPICS.iter().find_map(|rows| {
        rows.get(address.wrapping_sub(rows.as_ptr() as usize) / size_of::<Primitive>())
    })
}

pub fn primitive(name: &str) -> Option<&'static Primitive> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Primitive>> = LazyLock::new(|| {
        let count = TOPICS.iter().map(|topic| topic.len()).sum();
        let mut by_name = FxHashMap::with_capacity_and_hasher(count, Default::default());
        by_name.extend(primitives().map(|primitive| (primitive.name, primitive)));
        by_name
    });
    BY_NAME.get(name).copied()
}
