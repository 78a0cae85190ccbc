//! What lies behind Chez Scheme's parameters of the printer.

use crate::runtime::Value;
use crate::runtime::primitive::primitives;
use crate::runtime::print::{GensymStyle, Settings};

primitives! { rt;
    "%print-length" () [Io, Confined] => rt.print_settings.get().length;
    "%print-level" () [Io, Confined] => rt.print_settings.get().level;
    "%print-graph" () [Io, Confined] => rt.print_settings.get().shows_sharing;
    // A limit that is no count is none.
    "%set-print-settings!" (length: Value, level: Value, graph: Value) [Io] => {
        let [length, level] = [length, level].map(|limit| limit.as_fixnum()?.try_into().ok());
        rt.print_settings.set(Settings { length, level, shows_sharing: graph.is_true() })
    };
    "%print-gensym" () [Io, Confined] => rt.gensym_style.get().to_value(rt);
    "%set-print-gensym!" (style: Value) [Io] => rt.gensym_style.set(GensymStyle::of(rt, style));
}
