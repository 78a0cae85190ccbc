//! From Scheme data to the text of a JSON value, with no white space.
//!
//! Invariant: the whole text is made before any is written, so a faulty value prints nothing.

use std::io;

use serde_json::ser::{CompactFormatter, Formatter};

use super::{MAX_NESTING, deeper, miswritten};
use crate::runtime::number::{self, Integer};
use crate::runtime::{Pair, Result, Runtime, Value};

pub fn text<'h>(rt: &'h Runtime, value: Value<'h>) -> Result<'h, String> {
    let null = rt.intern("null").into();
    let mut writer = Writer { rt, null, text: Vec::new(), scratch: String::new() };
    writer.value(value, 0)?;
    Ok(String::from_utf8(writer.text).expect("JSON is UTF-8"))
}

struct Writer<'h> {
    rt: &'h Runtime,
    null: Value<'h>,
    text: Vec<u8>,
    scratch: String,
}

impl<'h> Writer<'h> {
    fn value(&mut self, value: Value<'h>, depth: usize) -> Result<'h, ()> {
        self.rt.check_interrupt()?;
        self.rt.check_scratch(self.text.len())?;
        let (text, scratch) = (&mut self.text, &mut self.scratch);
        scratch.clear();
        let written = if let Some(string) = value.as_string() {
            string.push_utf8(0..string.len(), scratch);
            quote(scratch, text)
        } else if let Some(n) = value.as_fixnum() {
            CompactFormatter.write_i64(text, n)
        } else if let Some(x) = value.as_flonum().filter(|x| x.is_finite()) {
            CompactFormatter.write_f64(text, x)
        } else if let Some(truth) = value.as_boolean() {
            CompactFormatter.write_bool(text, truth)
        } else if value == self.null {
            CompactFormatter.write_null(text)
        } else if Integer::of(value).is_some() {
            number::format(self.rt, value, 10, scratch);
            CompactFormatter.write_number_str(text, scratch)
        } else {
            return deeper(|| self.structure(value, depth + 1));
        };
        written.expect("a vector takes any bytes");
        Ok(())
    }

    fn structure(&mut self, value: Value<'h>, depth: usize) -> Result<'h, ()> {
        let rt = self.rt;
        if depth > MAX_NESTING {
            let problem = format!("more than {MAX_NESTING} levels of nesting, or a cycle, at");
            return Err(miswritten(rt, &problem, value));
        }
        if let Some(vector) = value.as_vector() {
            return self.between(*b"[]", vector.iter(rt), |writer, item| writer.value(item, depth));
        }
        if value.list_length().is_none() {
            let hint = if number::is_number(value) { "such number" } else { "form for" };
            return Err(miswritten(rt, &format!("JSON has no {hint}"), value));
        }
        self.between(*b"{}", value.cars(), |writer, entry| {
            let key = entry.as_pair().map(Pair::car).and_then(Value::as_symbol);
            let (Some(key), Some(pair)) = (key, entry.as_pair()) else {
                let problem = "a list stands for an object, and a vector for an array, so \
                               expected a pair with a symbol for its key, got";
                return Err(miswritten(rt, problem, entry));
            };
            quote(key.name(rt), &mut writer.text).expect("a vector takes any bytes");
            writer.text.push(b':');
            writer.value(pair.cdr(), depth)
        })
    }

    fn between(
        &mut self,
        [opener, closer]: [u8; 2],
        items: impl Iterator<Item = Value<'h>>,
        write: impl Fn(&mut Self, Value<'h>) -> Result<'h, ()>,
    ) -> Result<'h, ()> {
        self.text.push(opener);
        for (at, item) in items.enumerate() {
            if at > 0 {
                self.text.push(b',');
            }
            write(self, item)?;
        }
        self.text.push(closer);
        Ok(())
    }
}

fn quote(string: &str, text: &mut Vec<u8>) -> io::Result<()> {
    Ok(serde_json::to_writer(text, string)?)
}
