//! What a reader needs that takes a port's text in bulk, and says where in it something is wrong.

use std::cell::Cell;

use super::Port;
use super::device::Device;
use crate::runtime::{Result, Runtime};

impl Port {
    /// Some of the bytes that come next, unchecked. There are none only at the end of the input.
    pub fn text_ahead<'h>(&self, rt: &'h Runtime) -> Result<'h, &[Cell<u8>]> {
        self.buffered(rt, 1)
    }

    pub fn file_name(&self) -> Option<String> {
        let Device::Stream(stream) = &*self.device.borrow() else { return None };
        Some(stream.name.to_string())
    }
}
