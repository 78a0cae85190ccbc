//! Guile's `hashq-` procedures, which compare a key by identity whatever the table's equivalence.

use crate::runtime::Value;
use crate::runtime::primitive::primitives;
use crate::runtime::table::Table;

primitives! { rt;
    "%hashq-ref" (table: Table, key: Value, default: Value) [Reads]
        => table.get(table.identity_key(rt, key)?).unwrap_or(default);
    "%hashq-set!" (table: Table, key: Value, value: Value) [Writes]
        => table.set(rt, table.identity_key(rt, key)?, value)?;
    "%hashq-remove!" (table: Table, key: Value) [Writes]
        => table.remove(rt, table.identity_key(rt, key)?)?;
    "%hashq-create-handle!" (table: Table, key: Value, default: Option<Value>) [Writes]
        => table.cell(rt, table.identity_key(rt, key)?, default)?;
}
