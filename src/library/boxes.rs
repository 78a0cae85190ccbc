//! Boxes, as SRFI 111, Chez Scheme and Guile have them.

use crate::runtime::primitive::{from_value, primitives};
use crate::runtime::{Fields, Kind, Value};

struct Boxed<'h>(Fields<'h>);

from_value! { 'h;
    Boxed<'h>, "a box" => |value| value.as_fields(Kind::Box).map(Boxed);
}

primitives! { rt;
    /// A new box that holds `value`. Two boxes are `equal?` if what they hold is.
    "box" (value: Value) [Pure, Inline(Op::Box)] => rt.fields(Kind::Box, &[value]);
    /// Whether `object` is a box.
    "box?" (object: Value) [Pure, Inline(Op::Is(Predicate::Box))] => object.is(Kind::Box);
    /// What the box holds.
    "unbox" (boxed: Boxed) [Reads, Inline(Op::Unbox)] => boxed.0.get(0);
    /// Makes the box hold `value`.
    "set-box!" (boxed: Boxed, value: Value) [Writes, Inline(Op::SetBox)]
        => boxed.0.set(rt, 0, value);
}
