//! Records: what `define-record-type` expands into, and the types as R6RS lets a program see them.
//!
//! Invariant: only the expander and the bundled libraries call the primitives that take an index,
//! so it always names a field of its type.

use std::rc::Rc;

use super::bounds::Index;
use crate::runtime::primitive::{FromValue, Rest, primitives};
use crate::runtime::{Arity, ErrorKind, Symbol, Value, Vector};
use crate::runtime::{FieldNames, Fields, Raise, RecordShape, RecordType, Result, Runtime};

primitives! { rt;
    // Each field is a list of its name, its accessor's and its modifier's, as far as it has them.
    "%define-record-type"
        (name: Symbol, parent: Value, uid: Value, is_sealed: bool, is_opaque: bool, fields: Value)
        [Io] => {
        let shape = RecordShape::new(name.name(rt), fields.cars().map(|it| names(rt, it)).collect());
        make_type(rt, RecordShape { is_sealed, is_opaque, ..shape }, parent, uid)?
    };
    "%make-record" (of: RecordType, fields: Rest) [Pure, Inline(Op::MakeRecord)]
        => make_record(rt, of, fields)?;
    "%record?" (object: Value, of: RecordType) [Pure, Inline(Op::IsRecord)]
        => object.as_record().is_some_and(|(actual, _)| rt.is_subtype(actual, of));
    "%record-ref" (record: Value, of: RecordType, index: usize) [Reads, Inline(Op::RecordRef)]
        => fields(rt, record, of, |shape| &shape.fields[index].accessor)?.get(index);
    "%record-set!" (record: Value, of: RecordType, index: usize, value: Value)
        [Writes, Inline(Op::RecordSet)]
        => fields(rt, record, of, |shape| &shape.fields[index].modifier)?.set(rt, index, value);
    // How `match` turns a position or a field's name into an index that it may use above.
    "%record-field-index" (of: RecordType, field: Value) [Pure] => field_index(rt, of, field)?;
    // The index of the type's own field `at`, for a procedure that reads it or one that writes it.
    "%record-accessor" (of: RecordType, at: Index) [Pure] => own_field(rt, of, at)?;
    "%record-mutator" (of: RecordType, at: Index) [Pure] => mutable_field(rt, of, at)?;
    "%record-field-count" (of: RecordType) [Pure] => of.field_count();

    /// A new record type, with the fields of `parent`, if that is not `#f`, and then `fields`: a
    /// vector of lists `(mutable name)` and `(immutable name)`. Calls with one symbol as `uid` all
    /// give the same type. A sealed type cannot be a parent, and an opaque one cannot be inspected.
    "make-record-type-descriptor"
        (name: Symbol, parent: Value, uid: Value, sealed: Value, opaque: Value, fields: Vector)
        [Io] => {
        let fields = fields.iter(rt).map(|spec| specified(rt, spec)).collect::<Result<_>>()?;
        let (is_sealed, is_opaque) = (sealed.is_true(), opaque.is_true());
        let shape = RecordShape { is_sealed, is_opaque, ..RecordShape::new(name.name(rt), fields) };
        make_type(rt, shape, parent, uid)?
    };
    /// Whether `object` is a record type.
    "record-type-descriptor?" (object: Value) [Pure] => object.as_record_type().is_some();
    /// Whether `object` is a record whose type is not opaque.
    "record?" (object: Value) [Pure] => visible_type(rt, object).is_some();
    /// The type of a record, which must not be opaque.
    "record-rtd" (record: Value) [Pure] => visible_type(rt, record)
        .ok_or_else(|| Raise::wrong_type("a record that is not opaque", record))?;
    /// The name of a record type, as a symbol.
    "record-type-name" (rtd: RecordType) [Pure] => rt.intern(&rt.record_shape(rtd).written_name);
    /// The type that `rtd` extends, or `#f`.
    "record-type-parent" (rtd: RecordType) [Pure] => rt.record_parent(rtd);
    /// The symbol that identifies a nongenerative type, or `#f`.
    "record-type-uid" (rtd: RecordType) [Pure] => rt.record_uid(rtd);
    /// Whether each evaluation of the type's definition makes a new type.
    "record-type-generative?" (rtd: RecordType) [Pure] => rt.record_uid(rtd).is_none();
    /// Whether the type refuses to be a parent.
    "record-type-sealed?" (rtd: RecordType) [Pure] => rt.record_shape(rtd).is_sealed;
    /// Whether the type hides its records from `record?` and `record-rtd`.
    "record-type-opaque?" (rtd: RecordType) [Pure] => rt.record_shape(rtd).is_opaque;
    /// A vector of the names of the type's own fields, without those that it inherits.
    "record-type-field-names" (rtd: RecordType) [Pure] => {
        let own = &rt.record_shape(rtd).fields[inherited_count(rt, rtd)..];
        rt.vector_from(&own.iter().map(|it| rt.intern(&it.field).into()).collect::<Vec<_>>())
    };
    /// Whether the type's own field at `index` may be assigned.
    "record-field-mutable?" (rtd: RecordType, index: Index) [Pure]
        => rt.record_shape(rtd).fields[own_field(rt, rtd, index)?].is_mutable;
}

fn make_type<'h>(
    rt: &'h Runtime,
    shape: RecordShape,
    parent: Value<'h>,
    uid: Value<'h>,
) -> Result<'h, RecordType> {
    let parent = parent.is_true().then(|| RecordType::check(parent)).transpose()?;
    rt.new_record_type(shape, parent, uid.is_true().then(|| Symbol::check(uid)).transpose()?)
}

fn names(rt: &Runtime, list: Value) -> FieldNames {
    let mut names = list.cars().map(|name| name.as_symbol().map(|name| name.name(rt).into()));
    let [field, accessor, modifier]: [Option<Rc<str>>; 3] = [(); 3].map(|()| names.next()?);
    let (field, is_mutable) = (field.unwrap_or_default(), modifier.is_some());
    FieldNames { field, accessor, modifier, is_mutable }
}

fn specified<'h>(rt: &'h Runtime, spec: Value<'h>) -> Result<'h, FieldNames> {
    let word = |at| Some(spec.cars().nth(at)?.as_symbol()?.name(rt));
    match (spec.list_length(), word(0), word(1)) {
        (Some(2), Some(keyword @ ("mutable" | "immutable")), Some(field)) => {
            let (field, is_mutable) = (field.into(), keyword == "mutable");
            Ok(FieldNames { field, accessor: None, modifier: None, is_mutable })
        }
        _ => Err(Raise::wrong_type("(mutable name) or (immutable name)", spec)),
    }
}

fn make_record<'h>(rt: &'h Runtime, of: RecordType, fields: &[Value<'h>]) -> Result<'h> {
    let count = of.field_count();
    if fields.len() != count {
        let name = format!("the constructor of {}", rt.record_shape(of).name);
        return Err(Raise::arity(
            Some(&name),
            [Arity { min: count, max: Some(count) }],
            fields.len(),
        ));
    }
    Ok(rt.record(of, fields).into())
}

fn visible_type(rt: &Runtime, object: Value) -> Option<RecordType> {
    object.as_record().map(|(of, _)| of).filter(|&of| !rt.record_shape(of).is_opaque)
}

fn inherited_count(rt: &Runtime, of: RecordType) -> usize {
    rt.record_parent(of).map_or(0, RecordType::field_count)
}

fn own_field<'h>(rt: &'h Runtime, of: RecordType, at: Index<'h>) -> Result<'h, usize> {
    let index = at.count()?.saturating_add(inherited_count(rt, of));
    if index >= of.field_count() {
        return Err(
            at.out_of_range(&format!("the index of a field of {}", rt.record_shape(of).name))
        );
    }
    Ok(index)
}

fn mutable_field<'h>(rt: &'h Runtime, of: RecordType, at: Index<'h>) -> Result<'h, usize> {
    let index = own_field(rt, of, at)?;
    let is_mutable = rt.record_shape(of).fields[index].is_mutable;
    is_mutable.then_some(index).ok_or_else(|| at.out_of_range("the index of a mutable field"))
}

/// A field of the type hides one of the same name that it inherits.
fn field_index<'h>(rt: &'h Runtime, of: RecordType, field: Value<'h>) -> Result<'h, usize> {
    let shape = rt.record_shape(of);
    let is_meant = |(at, names): (usize, &FieldNames)| {
        field == at.into() || field.as_symbol().is_some_and(|name| name.name(rt) == &*names.field)
    };
    shape.fields.iter().enumerate().rposition(is_meant).ok_or_else(|| {
        let message = format!("the record type {} has no field", shape.name);
        Raise::error(ErrorKind::OutOfRange, message, [field]).by("match")
    })
}

fn fields<'h>(
    rt: &'h Runtime,
    record: Value<'h>,
    of: RecordType,
    who: impl Fn(&RecordShape) -> &Option<Rc<str>>,
) -> Result<'h, Fields<'h>> {
    match record.as_record() {
        Some((actual, fields)) if rt.is_subtype(actual, of) => Ok(fields),
        _ => {
            let shape = rt.record_shape(of);
            let raise = Raise::wrong_type(&format!("a record of type {}", shape.name), record);
            Err(raise.by(who(&shape).as_deref().unwrap_or(&shape.name)))
        }
    }
}
