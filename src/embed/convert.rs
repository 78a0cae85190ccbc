//! Conversions between Rust's values and Scheme's.
//!
//! The traits are sealed, since their methods speak of the heap. A conversion that would lose
//! something is an error, except that any real number may become a float.

use std::any::type_name;

use super::Value;
use super::value::{HELD_BYTES, Table};
use crate::runtime::primitive::FromValue;
use crate::runtime::{self as scheme, Handle, Raise, Result, Runtime, number};

/// A Rust type that a Scheme value converts to: an integer, `f64`, `bool`, `char`, `String`,
/// `Vec<T>` from a vector or a list, `Option<T>` with `None` for `#f`, [`Value`], or `()`, which
/// ignores the value.
pub trait FromScheme: sealed::FromScheme {}
impl<T: sealed::FromScheme> FromScheme for T {}

/// A Rust type that converts to a Scheme value: those of [`FromScheme`], `&str`, `&[T]` and
/// `&Value`. A `Vec` or a slice becomes a vector.
pub trait IntoScheme: sealed::IntoScheme {}
impl<T: sealed::IntoScheme> IntoScheme for T {}

/// The arguments of a call: a tuple of up to eight [`IntoScheme`] values.
pub trait Arguments: sealed::Arguments {}
impl<T: sealed::Arguments> Arguments for T {}

mod sealed {
    use super::{Handle, Result, Runtime, Table, scheme};

    pub trait FromScheme: Sized {
        fn from_scheme<'h>(
            value: scheme::Value<'h>,
            rt: &'h Runtime,
            table: &Table,
        ) -> Result<'h, Self>;
    }

    pub trait IntoScheme {
        fn into_scheme<'h>(self, rt: &'h Runtime, table: &Table) -> Result<'h>;
    }

    pub trait Arguments {
        fn into_handles<'h>(self, rt: &'h Runtime, table: &Table) -> Result<'h, Vec<Handle>>;
    }
}

macro_rules! from_scheme {
    ($([$($generics:tt)*] $type:ty, |$value:pat_param, $rt:pat_param, $table:pat_param| $body:expr;)*) => {$(
        impl<$($generics)*> sealed::FromScheme for $type {
            fn from_scheme<'h>($value: scheme::Value<'h>, $rt: &'h Runtime, $table: &Table) -> Result<'h, Self> {
                $body
            }
        }
    )*};
}

macro_rules! into_scheme {
    ($([$($generics:tt)*] $type:ty, |$it:pat_param, $rt:pat_param, $table:pat_param| $body:expr;)*) => {$(
        impl<$($generics)*> sealed::IntoScheme for $type {
            fn into_scheme<'h>(self, $rt: &'h Runtime, $table: &Table) -> Result<'h> {
                let $it = self;
                $body
            }
        }
    )*};
}

from_scheme! {
    [] (), |_, _, _| Ok(());
    [] bool, |value, _, _| bool::check(value);
    [] char, |value, _, _| char::check(value);
    [] f64, |value, _, _| number::to_f64(value).ok_or_else(|| Raise::wrong_type("a real number", value));
    [] String, |value, rt, table| {
        let string = scheme::Str::check(value)?;
        table.take(rt, string.len())?;
        let text = string.to_string();
        table.take(rt, text.capacity() - string.len())?;
        Ok(text)
    };
    [] Value, |value, rt, table| {
        table.take(rt, HELD_BYTES)?;
        Ok(table.hold(rt.handle(value)))
    };
    [T: FromScheme] Option<T>, |value, rt, table| {
        value.is_true().then(|| T::from_scheme(value, rt, table)).transpose()
    };
    [T: FromScheme] Vec<T>, |value, rt, table| {
        let vector = value.as_vector();
        let len = vector.map(|vector| vector.len()).or_else(|| value.list_length());
        let len = len.ok_or_else(|| Raise::wrong_type("a vector or a list", value))?;
        table.take(rt, len * size_of::<T>().max(1))?;
        let mut items = Vec::with_capacity(len);
        for item in vector.into_iter().flat_map(|vector| vector.iter(rt)).chain(value.cars()) {
            items.push(T::from_scheme(item, rt, table)?);
        }
        Ok(items)
    };
}

into_scheme! {
    [] (), |(), _, _| Ok(scheme::Value::UNSPECIFIED);
    [] bool, |it, _, _| Ok(it.into());
    [] char, |it, _, _| Ok(it.into());
    [] f64, |it, rt, _| Ok(rt.flonum(it));
    [] &str, |it, rt, _| Ok(rt.string(it).into());
    [] String, |it, rt, _| Ok(rt.string(&it).into());
    [] &Value, |it, rt, table| table.look_up(rt, it);
    [] Value, |it, rt, table| table.look_up(rt, &it);
    [T: IntoScheme] Option<T>, |it, rt, table| {
        it.map_or(Ok(scheme::Value::FALSE), |inner| inner.into_scheme(rt, table))
    };
    [T: IntoScheme + Clone] &[T], |it, rt, table| it.to_vec().into_scheme(rt, table);
    [T: IntoScheme] Vec<T>, |it, rt, table| {
        let vector = rt.vector(it.len(), scheme::Value::FALSE)?;
        for (at, item) in it.into_iter().enumerate() {
            vector.set(rt, at, item.into_scheme(rt, table)?);
        }
        Ok(vector.into())
    };
}

macro_rules! integers {
    ($to:path, $from:path: $($type:ty)*) => {$(
        from_scheme! {
            [] $type, |value, _, _| $to(value).and_then(|n| n.try_into().ok()).ok_or_else(|| {
                Raise::wrong_type(&format!("an exact integer that fits {}", type_name::<Self>()), value)
            });
        }
        into_scheme! { [] $type, |it, rt, _| Ok($from(rt, it as _)); }
    )*};
}

integers!(number::to_i64, number::from_i64: i8 i16 i32 i64 isize);
integers!(number::to_u64, number::from_u64: u8 u16 u32 u64 usize);

/// Applies a macro to each list of up to eight type parameters, each with a name for its value.
macro_rules! for_each_count {
    ($apply:ident) => { for_each_count!($apply: A a B b C c D d E e F f G g H h); };
    ($apply:ident:) => { $apply!(); };
    ($apply:ident: $type:ident $name:ident $($rest:ident)*) => {
        $apply!($type $name $($rest)*);
        for_each_count!($apply: $($rest)*);
    };
}
pub(super) use for_each_count;

macro_rules! arguments {
    ($($type:ident $name:ident)*) => {
        impl<$($type: IntoScheme),*> sealed::Arguments for ($($type,)*) {
            fn into_handles<'h>(self, _rt: &'h Runtime, _table: &Table) -> Result<'h, Vec<Handle>> {
                let ($($name,)*) = self;
                Ok(vec![$(_rt.handle($name.into_scheme(_rt, _table)?)),*])
            }
        }
    };
}

for_each_count!(arguments);
