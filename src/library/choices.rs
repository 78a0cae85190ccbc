//! Arguments that are one of a few symbols.

use crate::runtime::{Raise, Result, Runtime, Value};

/// Each symbol's name, with what it stands for.
pub struct Choices<T: 'static>(pub &'static [(&'static str, T)]);

impl<T: Copy> Choices<T> {
    pub fn of<'h>(&self, rt: &'h Runtime, symbol: Value<'h>) -> Result<'h, T> {
        let name = symbol.as_symbol().map(|symbol| symbol.name(rt));
        let found = self.0.iter().find(|choice| Some(choice.0) == name);
        found.map(|choice| choice.1).ok_or_else(|| {
            let names: Vec<&str> = self.0.iter().map(|choice| choice.0).collect();
            Raise::wrong_type(&format!("one of the symbols {}", names.join(", ")), symbol)
        })
    }

    /// The first symbol that stands for `meaning`, or `#f`.
    pub fn symbol<'h>(&self, rt: &'h Runtime, meaning: T) -> Value<'h>
    where
        T: PartialEq,
    {
        let found = self.0.iter().find(|choice| choice.1 == meaning);
        found.map_or(Value::FALSE, |choice| rt.intern(choice.0).into())
    }
}
