//! Guile's keywords and throws, and what its libraries need to know of other objects.
//!
//! A keyword is the symbol whose name is `#:` and then the keyword's.

use smallvec::SmallVec;

use crate::library::errors::kind_named;
use crate::runtime::array::Layout;
use crate::runtime::number::Number;
use crate::runtime::primitive::{from_value, primitives};
use crate::runtime::print::guile::KEYWORD_PREFIX;
use crate::runtime::{
    Condition, Fields, Procedure, Raise, RecordType, Runtime, Symbol, Value, print,
};

primitives! { rt;
    /// Whether `object` is a keyword, such as `#:size`.
    "keyword?" (object: Value) [Pure] => keyword_name(rt, object).is_some();
    /// The keyword with the name of `symbol`.
    "symbol->keyword" (symbol: Symbol) [Pure]
        => rt.intern(&[KEYWORD_PREFIX, symbol.name(rt)].concat());
    /// The symbol with the name of `keyword`.
    "keyword->symbol" (keyword: Value) [Pure] => rt.intern(
        keyword_name(rt, keyword).ok_or_else(|| Raise::wrong_type("a keyword", keyword))?
    );

    // An error object that is not raised yet. `kind` is named as for `%error`.
    "%make-throw" (kind: Symbol, message: Value, irritants: Value, detail: Value) [Pure] => {
        let kind = kind_named(kind.name(rt));
        Condition::new(rt, kind, message, irritants).with_detail(rt, detail)
    };

    "%array-type" () [Pure] => Layout::View.record_type();
    "%axis-type" () [Pure] => Layout::Axis.record_type();
    "%bit-vector-type" () [Pure] => Layout::Bits.record_type();

    // A record of the same type whose fields hold their indices, so that an accessor gives its own.
    "%set-field" (record: Record) [Pure] => {
        let indices: SmallVec<[Value; 8]> = (0..record.1.len()).map(Value::from).collect();
        rt.record(record.0, &indices)
    };
    // A copy of `record` with another value at `index`.
    "%%set-field" (record: Record, index: usize, value: Value) [Reads] => {
        let mut fields: SmallVec<[Value; 8]> = record.1.iter().collect();
        *fields.get_mut(index).ok_or_else(|| Raise::out_of_range("a field", index.into()))? = value;
        rt.record(record.0, &fields)
    };

    /// The name of `procedure` as a symbol, or `#f`.
    "procedure-name" (procedure: Procedure) [Pure]
        => procedure.name(rt).map(|name| rt.intern(name));
    "%%number->string" (z: Number) [Pure] => {
        let mut text = String::new();
        print::guile::number(rt, z, &mut text);
        rt.string(&text)
    };
    "%has-cycle?" (object: Value) [Reads] => print::has_cycle(rt, object)?;
}

fn keyword_name<'h>(rt: &'h Runtime, object: Value<'h>) -> Option<&'h str> {
    object.as_symbol()?.name(rt).strip_prefix(KEYWORD_PREFIX)
}

/// A record that is not a part of an array, whose fields the runtime trusts.
#[derive(Clone, Copy)]
pub struct Record<'h>(RecordType, Fields<'h>);

from_value! { 'h;
    Record<'h>, "a record" => |value| {
        let is_trusted = Layout::View.of(value).or(Layout::Bits.of(value)).is_some();
        value.as_record().filter(|_| !is_trusted).map(|(of, fields)| Record(of, fields))
    };
}
