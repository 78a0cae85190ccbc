//! How a bundled library tells the printer about its types.

use crate::runtime::RecordType;
use crate::runtime::primitive::primitives;

primitives! { rt;
    // Returns the type. The expander calls it for each record type that a bundled library names.
    "%hide-fields" (of: RecordType) [Io] => {
        rt.hide_fields(of);
        of
    };
}
