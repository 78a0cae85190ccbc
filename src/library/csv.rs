//! Rows of comma-separated values for `(kont csv)`, over the parser of the crate `csv`.
//!
//! That parser accepts any text: a quote that is never closed takes the rest of the file as one
//! field. So the text of each field is checked here against what the parser has made of it.
//!
//! Invariant: the parser gets a line at a time, so reading a row takes nothing of the next.

use std::cell::RefCell;

use csv_core::{ReadFieldResult, ReaderBuilder, WriterBuilder};

use super::text_input::{describe, position, skip_byte_order_mark, take_until};
use crate::runtime::port::{Access, LineColumn, Port};
use crate::runtime::primitive::{FromValue, from_value, primitives};
use crate::runtime::walk;
use crate::runtime::{ErrorKind, Raise, Result, Runtime, Symbol, Value, number, print};

const QUOTE: u8 = b'"';

primitives! { rt;
    // The separator is `#f` if the program has named none.
    "%csv-reader" (who: Symbol, port: Value, separator: Value) [Io, Confined]
        => rt.external(RefCell::new(Reader::new(port, separator).map_err(signed(rt, who))?), 0);
    // The next row that is not empty, or the end-of-file object. A width other than 0 is the
    // number of fields that it must have, apart from empty ones at its end.
    "%csv-read-row" (who: Symbol, reader: &RefCell<Reader>, port: &Port, width: usize)
        [Io, Confined]
        => reader.borrow_mut().row(rt, port, width).map_err(signed(rt, who))?;
    "%csv-write-row" (who: Symbol, row: Value, port: Value, separator: Value) [Io, Confined]
        => write_row(rt, row, port, separator).map_err(signed(rt, who))?;
}

from_value! { 'h;
    &'h RefCell<Reader>, "a reader of CSV" => Value::as_external;
}

fn signed<'h>(rt: &'h Runtime, who: Symbol<'h>) -> impl Fn(Raise<'h>) -> Raise<'h> {
    move |raise| raise.by(who.name(rt))
}

fn is_line_end(byte: u8) -> bool {
    (byte == b'\n') | (byte == b'\r')
}

fn as_separator(c: char) -> Option<u8> {
    u8::try_from(c).ok().filter(|&byte| byte.is_ascii() && byte != QUOTE && !is_line_end(byte))
}

fn separator_of(value: Value<'_>) -> Result<'_, u8> {
    let expected = "an ASCII character, other than a quote or a line's end, as the separator";
    value.as_char().and_then(as_separator).ok_or_else(|| Raise::wrong_type(expected, value))
}

struct Reader {
    parser: csv_core::Reader,
    separator: u8,
    is_separator_given: bool,
    is_at_first_row: bool,
    /// The text of the current row, with any blank lines before it, and where that starts.
    text: Vec<u8>,
    place: LineColumn,
    /// The current field without its quotes.
    field: Vec<u8>,
}

impl Reader {
    fn new<'h>(port: Value<'h>, separator: Value<'h>) -> Result<'h, Reader> {
        let place = <&Port>::check(port)?.place();
        let given = separator.is_true().then(|| separator_of(separator)).transpose()?;
        let separator = given.unwrap_or(b',');
        Ok(Reader {
            parser: parser(separator),
            separator,
            is_separator_given: given.is_some(),
            is_at_first_row: true,
            text: Vec::new(),
            place,
            field: Vec::new(),
        })
    }

    fn fault<'h>(&self, port: &Port, problem: &str, offset: usize) -> Raise<'h> {
        let place = self.place.after(&self.text[..offset]);
        Raise::error(ErrorKind::Read, describe(problem, place, Some(port)), [])
    }

    fn row<'h>(&mut self, rt: &'h Runtime, port: &Port, width: usize) -> Result<'h> {
        port.check(Access::ReadText)?;
        let was_at_first_row = self.is_at_first_row;
        let row = self.next_row(rt, port, width);
        if row.is_err() && port.is_starved() {
            self.is_at_first_row = was_at_first_row;
            self.parser.reset();
        }
        row
    }

    fn next_row<'h>(&mut self, rt: &'h Runtime, port: &Port, width: usize) -> Result<'h> {
        let mut fields = Vec::new();
        loop {
            if self.is_at_first_row {
                skip_byte_order_mark(rt, port)?;
            }
            self.place = port.place();
            self.text.clear();
            fields.clear();
            if !self.read_fields(rt, port, &mut fields)? {
                // A terminal reports its end once, and this takes the report.
                return port.read_char(rt).map(|_| Value::EOF);
            }
            let row = self.text.trim_ascii_start();
            if row.iter().all(|&byte| byte == self.separator || byte.is_ascii_whitespace()) {
                continue;
            }
            if std::mem::take(&mut self.is_at_first_row)
                && self.names_separator(port, fields.len())?
            {
                continue;
            }
            let is_empty = |field: &Value| field.as_string().is_some_and(|it| it.len() == 0);
            if width > 0 && !fields.get(width..).is_some_and(|extra| extra.iter().all(is_empty)) {
                let count = fields.len();
                let plural = if count == 1 { "" } else { "s" };
                let problem =
                    format!("this row has {count} field{plural} and the first has {width}");
                return Err(self.fault(port, &problem, self.row_start()));
            }
            return Ok(rt.list(fields));
        }
    }

    fn row_start(&self) -> usize {
        self.text.iter().take_while(|&&byte| is_line_end(byte)).count()
    }

    /// Whether the first row is Excel's `sep=;`. It refuses a row that plainly has another
    /// separator than the default.
    fn names_separator<'h>(&mut self, port: &Port, field_count: usize) -> Result<'h, bool> {
        let line = &self.text[self.row_start()..];
        if let [b's', b'e', b'p', b'=', named, b'\n' | b'\r'] = *line
            && let Some(named) = as_separator(named.into())
        {
            if !self.is_separator_given {
                (self.separator, self.parser) = (named, parser(named));
            }
            return Ok(true);
        }
        let is_suspect =
            field_count == 1 && !self.is_separator_given && !line.starts_with(&[QUOTE]);
        match line.iter().position(|byte| b";\t".contains(byte)).filter(|_| is_suspect) {
            Some(at) => Err(self.other_separator(port, self.row_start() + at)),
            None => Ok(false),
        }
    }

    fn other_separator<'h>(&self, port: &Port, offset: usize) -> Raise<'h> {
        let name = if self.text[offset] == b';' { "#\\;" } else { "#\\tab" };
        let problem = format!("the separator seems to be {name}; give it as an argument");
        self.fault(port, &problem, offset)
    }

    /// Says whether there was a row.
    fn read_fields<'h>(
        &mut self,
        rt: &'h Runtime,
        port: &Port,
        fields: &mut Vec<Value<'h>>,
    ) -> Result<'h, bool> {
        let (mut start, mut parsed, mut length) = (0, 0, 0);
        loop {
            if parsed == self.text.len() {
                take_until(rt, port, &mut self.text, |cells| {
                    position(cells, is_line_end).map(|at| at + 1)
                })?;
                if self.field.len() <= self.text.len() {
                    self.field.resize(self.text.len() + 1, 0);
                }
            }
            let rest = &self.text[parsed..];
            let (result, taken, made) = self.parser.read_field(rest, &mut self.field[length..]);
            (parsed, length) = (parsed + taken, length + made);
            match result {
                ReadFieldResult::End => return Ok(false),
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
                ReadFieldResult::Field { record_end } => {
                    // The byte that has ended the field is no part of it.
                    let end = parsed - usize::from(!rest.is_empty());
                    let span =
                        if fields.is_empty() { self.row_start().min(end) } else { start }..end;
                    rt.check_interrupt()?;
                    rt.check_growing::<Value>(fields.capacity())?;
                    fields.push(rt.string(self.checked_field(port, span, length)?).into());
                    if record_end {
                        return Ok(true);
                    }
                    (start, length) = (parsed, 0);
                }
            }
        }
    }

    /// The first `length` bytes of `field`, if its text at `span` is well formed.
    fn checked_field<'h>(
        &self,
        port: &Port,
        span: std::ops::Range<usize>,
        length: usize,
    ) -> Result<'h, &str> {
        let (text, field) = (&self.text[span.clone()], &self.field[..length]);
        let not_utf8 = || self.fault(port, "a field that is not UTF-8", span.start);
        let field = std::str::from_utf8(field).map_err(|_| not_utf8())?;
        if text.trim_ascii_start().first() != Some(&QUOTE) {
            return Ok(field);
        }
        if text[0] != QUOTE {
            return Err(self.fault(port, "white space before an opening quote", span.start));
        }
        let mut end = 1;
        while end < text.len() && (text[end] != QUOTE || text.get(end + 1) == Some(&QUOTE)) {
            end += if text[end] == QUOTE { 2 } else { 1 };
        }
        let after = span.start + end + 1;
        Err(match text.get(end + 1) {
            None if end < text.len() => return Ok(field),
            None => self.fault(port, "a quote that is never closed", span.start),
            Some(b';' | b'\t') if !self.is_separator_given => self.other_separator(port, after),
            Some(_) => self.fault(port, "text after a closing quote", after),
        })
    }
}

fn parser(separator: u8) -> csv_core::Reader {
    ReaderBuilder::new().delimiter(separator).build()
}

fn write_row<'h>(
    rt: &'h Runtime,
    row: Value<'h>,
    port: Value<'h>,
    separator: Value<'h>,
) -> Result<'h, ()> {
    let (port, separator) = (<&Port>::check(port)?, separator_of(separator)?);
    port.check(Access::WriteText)?;
    walk::length(row)?;
    let (rules, mut line) = (WriterBuilder::new().delimiter(separator).build(), String::new());
    for (at, value) in row.cars().enumerate() {
        let field = match value.as_string() {
            Some(string) => string.to_string(),
            None if number::is_number(value) || value.as_symbol().is_some() => {
                print::to_text(rt, value, print::Style::Display)?
            }
            None => return Err(Raise::wrong_type("a string, a number or a symbol", value)),
        };
        rt.check_interrupt()?;
        rt.check_scratch(line.len() + field.len())?;
        line.extend((at > 0).then_some(char::from(separator)));
        if rules.should_quote(field.as_bytes()) || at == 0 && would_be_misread(rt, row, &field) {
            line.extend(["\"", &field.replace('"', "\"\""), "\""]);
        } else {
            line += &field;
        }
    }
    port.write_str(rt, &(line + "\n"))
}

/// Whether the reader would take `row` for an empty one, or for a sign of another separator, or
/// would drop a byte-order mark from it, unless its `first` field has quotes.
fn would_be_misread<'h>(rt: &'h Runtime, row: Value<'h>, first: &str) -> bool {
    let is_blank = |it: Value<'h>| match it.as_symbol() {
        Some(symbol) => symbol.name(rt).trim().is_empty(),
        None => it.as_string().is_some_and(|it| it.chars().all(char::is_whitespace)),
    };
    first.starts_with('\u{feff}')
        || first.starts_with("sep=")
        || row.cars().nth(1).is_none() && first.contains([';', '\t'])
        || row.cars().all(is_blank)
}
