//! How a bundled library tells the printer about record types.

use crate::runtime::primitive::primitives;
use crate::runtime::{RecordType, Value};

primitives! { rt;
    // Returns the type. The expander calls it for each record type that a bundled library names.
    "%hide-fields" (of: RecordType) [Io] => {
        rt.hide_fields(of);
        of
    };
    "%record-writer" (of: RecordType) [Io] => rt.record_writer(of);
    "%set-record-writer!" (of: RecordType, writer: Value, driver: Value) [Io, EnablesDiversion]
        => rt.set_record_writer(of, writer, driver);
    // `text` is a string, or `#f` to forget it.
    "%set-record-text!" (record: Value, readable: bool, text: Value) [Io]
        => rt.set_record_text(record, readable, text.as_string().map(|it| it.to_string()));
    // Gives the type of an opaque record too.
    "%record-type" (object: Value) [Pure] => object.as_record().map(|(of, _)| of);
}
