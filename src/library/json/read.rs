//! From the text of one JSON value to Scheme data, built as the parser meets its parts.

use std::cell::{Cell, RefCell};
use std::fmt;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::{deeper, misread};
use crate::runtime::port::{LineColumn, Port};
use crate::runtime::{Result, Runtime, Stop, Value, number};

/// The most characters in a number. Reading a longer integer could not be interrupted soon.
const MAX_NUMBER_LENGTH: usize = 1_000_000;

/// `text` starts at `start` in `port`, and nests no deeper than the limit.
pub fn parse<'h>(
    rt: &'h Runtime,
    text: &[u8],
    start: LineColumn,
    port: Option<&Port>,
) -> Result<'h> {
    let builder = Builder { rt, text, pending: RefCell::default(), stop: Cell::new(None) };
    let mut parser = serde_json::Deserializer::from_slice(text);
    parser.disable_recursion_limit();
    let value = builder.deserialize(&mut parser).and_then(|value| parser.end().map(|()| value));
    value.map_err(|error| {
        if let Some(stop) = builder.stop.get() {
            return stop.into();
        }
        // The crate counts bytes and linefeeds, up to and with the byte at fault.
        let lines = text.split_inclusive(|&byte| byte == b'\n');
        let before: usize = lines.take(error.line().saturating_sub(1)).map(<[u8]>::len).sum();
        let offset = if error.is_eof() { text.len() } else { (before + error.column()).max(1) - 1 };
        let message = (error.to_string().replace("EOF while parsing", "the text ends within"))
            .replace("a list", "an array")
            .replace("expected ident", "expected true, false or null");
        let problem = message.split(" at line ").next().unwrap_or_default();
        misread(rt, problem, start.after(&text[..offset.min(text.len())]), port)
    })
}

struct Builder<'t, 'h> {
    rt: &'h Runtime,
    text: &'t [u8],
    /// The elements of the arrays and objects that are open.
    pending: RefCell<Vec<Value<'h>>>,
    /// Why the parser has been made to fail, if the text is not at fault.
    stop: Cell<Option<Stop>>,
}

impl<'h> Builder<'_, 'h> {
    #[inline]
    fn push<E: de::Error>(&self, element: Value<'h>) -> std::result::Result<(), E> {
        let pending = &mut *self.pending.borrow_mut();
        pending.push(element);
        let room = self.rt.check_scratch(pending.len() * size_of::<Value>());
        room.and(self.rt.check_interrupt()).map_err(|stop| {
            self.stop.set(Some(stop));
            E::custom("stopped")
        })
    }

    fn number<E: de::Error>(&self, text: &str) -> std::result::Result<Value<'h>, E> {
        if text.len() > MAX_NUMBER_LENGTH {
            return Err(E::custom(format!("a number of more than {MAX_NUMBER_LENGTH} characters")));
        }
        if !text.bytes().any(|byte| matches!(byte, b'.' | b'e' | b'E')) {
            return Ok(number::parse(self.rt, text, 10).expect("the parser has seen an integer"));
        }
        let x = text.parse().ok().filter(|x: &f64| x.is_finite());
        x.map(|x| self.rt.flonum(x)).ok_or_else(|| E::custom("a number too large for a flonum"))
    }
}

impl<'t, 'h> DeserializeSeed<'t> for &Builder<'t, 'h> {
    type Value = Value<'h>;

    #[inline]
    fn deserialize<D: de::Deserializer<'t>>(
        self,
        parser: D,
    ) -> std::result::Result<Value<'h>, D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'t, 'h> Visitor<'t> for &Builder<'t, 'h> {
    type Value = Value<'h>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_unit<E>(self) -> std::result::Result<Value<'h>, E> {
        Ok(self.rt.intern("null").into())
    }

    fn visit_bool<E>(self, truth: bool) -> std::result::Result<Value<'h>, E> {
        Ok(truth.into())
    }

    fn visit_i64<E>(self, n: i64) -> std::result::Result<Value<'h>, E> {
        Ok(number::from_i64(self.rt, n))
    }

    fn visit_u64<E>(self, n: u64) -> std::result::Result<Value<'h>, E> {
        Ok(number::from_u64(self.rt, n))
    }

    fn visit_str<E>(self, text: &str) -> std::result::Result<Value<'h>, E> {
        Ok(self.rt.string(text).into())
    }

    fn visit_seq<A: SeqAccess<'t>>(self, mut array: A) -> std::result::Result<Value<'h>, A::Error> {
        let first = self.pending.borrow().len();
        deeper(|| {
            while let Some(element) = array.next_element_seed(self)? {
                self.push(element)?;
            }
            let pending = &mut *self.pending.borrow_mut();
            let vector = self.rt.vector_from(&pending[first..]);
            pending.truncate(first);
            Ok(vector.into())
        })
    }

    fn visit_map<A: MapAccess<'t>>(
        self,
        mut object: A,
    ) -> std::result::Result<Value<'h>, A::Error> {
        let first = self.pending.borrow().len();
        let mut key = match object.next_key_seed(KeyReader(self))? {
            None => return Ok(Value::NIL),
            Some(Key::OfNumber) => return self.number(&object.next_value::<String>()?),
            key => key,
        };
        deeper(|| {
            while let Some(Key::Name(name)) = key {
                self.push(self.rt.cons(name, object.next_value_seed(self)?))?;
                key = object.next_key_seed(KeyReader(self))?;
            }
            Ok(self.rt.list(self.pending.borrow_mut().drain(first..)))
        })
    }
}

enum Key<'h> {
    Name(Value<'h>),
    /// The crate presents a number that is no 64-bit integer as an object with one key of its own,
    /// whose value is the number's text.
    OfNumber,
}

struct KeyReader<'b, 't, 'h>(&'b Builder<'t, 'h>);

impl<'t, 'h> DeserializeSeed<'t> for KeyReader<'_, 't, 'h> {
    type Value = Key<'h>;

    #[inline]
    fn deserialize<D: de::Deserializer<'t>>(
        self,
        parser: D,
    ) -> std::result::Result<Key<'h>, D::Error> {
        parser.deserialize_str(self)
    }
}

impl<'t, 'h> Visitor<'t> for KeyReader<'_, 't, 'h> {
    type Value = Key<'h>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E>(self, name: &str) -> std::result::Result<Key<'h>, E> {
        Ok(Key::Name(self.0.rt.intern(name).into()))
    }

    /// The crate's own key is told by where it lies, so that no text can imitate it.
    fn visit_borrowed_str<E: de::Error>(self, name: &'t str) -> std::result::Result<Key<'h>, E> {
        match self.0.text.as_ptr_range().contains(&name.as_ptr()) {
            true => self.visit_str(name),
            false => Ok(Key::OfNumber),
        }
    }
}
