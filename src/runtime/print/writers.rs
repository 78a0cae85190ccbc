//! Records that a program prints in its own way, as with Chez Scheme's `record-writer`.
//!
//! A primitive cannot call a type's writer. So one that is about to print such a record fails
//! before it has printed anything, and the engine calls a *driver* in its place, which is written
//! in Scheme. The driver has the writers make the texts, leaves them here, and repeats the call.
//!
//! Invariant: a text is here only while that call lasts. A message of kont's own calls no writer.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Style;
use super::labels::{has_parts, part};
use crate::runtime::{Handle, Raise, RecordType, Result, Runtime, Value};

#[derive(Default)]
pub struct Writers {
    by_type: RefCell<FxHashMap<RecordType, Handle>>,
    driver: RefCell<Option<Handle>>,
    /// By the identity of the record, and whether the text is for `write` or for `display`.
    texts: RefCell<FxHashMap<(u64, bool), String>>,
}

impl Runtime {
    /// `driver` is called with the list `(records readable? primitive argument …)`.
    pub fn set_record_writer(&self, of: RecordType, writer: Value, driver: Value) {
        self.writers.by_type.borrow_mut().insert(of, self.handle(writer));
        self.writers.driver.replace(Some(self.handle(driver)));
    }

    /// That of the type, or else of its nearest ancestor that has one.
    pub fn record_writer(&self, of: RecordType) -> Option<Value<'_>> {
        let by_type = self.writers.by_type.borrow();
        self.lineage(of).find_map(|of| by_type.get(&of)).map(|writer| writer.get(self))
    }

    /// Keeps the text of a record, or with `None`, forgets it.
    pub fn set_record_text(&self, record: Value, readable: bool, text: Option<String>) {
        let (key, mut texts) = ((self.identity(record), readable), self.writers.texts.borrow_mut());
        match text {
            Some(text) => texts.insert(key, text),
            None => texts.remove(&key),
        };
    }
}

fn has_writer<'h>(rt: &'h Runtime, value: Value<'h>) -> bool {
    value.as_record().is_some_and(|(of, _)| rt.record_writer(of).is_some())
}

/// Whether the record's writer stands in for its fields in the call that is running.
pub(super) fn hides_fields<'h>(rt: &'h Runtime, record: Value<'h>) -> bool {
    !rt.writers.texts.borrow().is_empty() && has_writer(rt, record)
}

pub(super) fn text_of<'h>(rt: &'h Runtime, value: Value<'h>, readable: bool) -> Option<String> {
    let key = hides_fields(rt, value).then(|| (rt.identity(value), readable))?;
    rt.writers.texts.borrow().get(&key).cloned()
}

/// The records within the values that have a writer, and no text yet.
fn unwritten<'h>(rt: &'h Runtime, values: &[Value<'h>], readable: bool) -> Vec<Value<'h>> {
    let (mut pending, mut seen, mut found) = (values.to_vec(), FxHashSet::default(), Vec::new());
    pending.reverse();
    while let Some(value) = pending.pop() {
        if has_writer(rt, value) {
            let is_written =
                rt.writers.texts.borrow().contains_key(&(rt.identity(value), readable));
            found.extend((!is_written && seen.insert(value)).then_some(value));
        } else if has_parts(rt, value) && seen.insert(value) {
            let start = pending.len();
            pending.extend((0..).map_while(|at| part(rt, value, at)).filter(|it| it.is_pointer()));
            pending[start..].reverse();
        }
    }
    found
}

/// Fails if the driver must run before a primitive prints `value`.
#[inline]
pub fn check_written<'h>(rt: &'h Runtime, value: Value<'h>, style: Style) -> Result<'h, ()> {
    let readable = style != Style::Display;
    if rt.writers.by_type.borrow().is_empty() || unwritten(rt, &[value], readable).is_empty() {
        return Ok(());
    }
    Err(Raise::unwritten(readable))
}

/// The call of the driver that stands in for that of `primitive`. It covers all the arguments, so
/// that `format` is not repeated for each.
pub fn divert<'h>(
    rt: &'h Runtime,
    readable: bool,
    primitive: Value<'h>,
    arguments: &[Value<'h>],
) -> Raise<'h> {
    let driver = rt.writers.driver.borrow().as_ref().expect("it came with the writer").get(rt);
    let front = [rt.list(unwritten(rt, arguments, readable)), readable.into(), primitive];
    Raise::diversion(driver, rt.list([&front, arguments].concat()))
}
