//! What a reader needs that takes a port's text in bulk, and says where in it something is wrong.

use std::cell::Cell;

use super::Port;
use crate::runtime::{Result, Runtime};

impl Port {
    /// Some of the bytes that come next, unchecked. There are none only at the end of the input.
    pub fn text_ahead<'h>(&self, rt: &'h Runtime) -> Result<'h, &[Cell<u8>]> {
        Ok(self.buffered(rt, 1)?)
    }

    pub fn file_name(&self) -> Option<String> {
        self.with_descriptor(|stream| stream.to_string())
    }
}
