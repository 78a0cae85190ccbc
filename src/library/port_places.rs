//! The line and the column of a textual port, as Guile counts them.

use super::bounds::Index;
use crate::runtime::port::{LineColumn, Port};
use crate::runtime::primitive::primitives;

/// Far enough below the largest fixnum that counting on cannot pass it.
const MOST: usize = 1 << 48;

primitives! { rt;
    /// How many lines have been read from `port` or written to it.
    "port-line" (port: &Port) [Io, Confined] => port.place().line;
    /// How many characters of the current line have been read from `port` or written to it.
    "port-column" (port: &Port) [Io, Confined] => port.place().column;
    /// Makes `port-line` count on from `line`.
    "set-port-line!" (port: &Port, line: Index) [Io]
        => port.set_place(LineColumn::new(line.between("a line", 0, MOST)?, port.place().column));
    /// Makes `port-column` count on from `column`.
    "set-port-column!" (port: &Port, column: Index) [Io]
        => port.set_place(LineColumn::new(port.place().line, column.between("a column", 0, MOST)?));
}
