//! Tests of the bundled libraries as a whole. What each procedure answers is tested by the
//! programs under `tests/scheme`.

mod any_value;
mod catalogue;
mod reference;
mod returning;
mod standard;

use crate::machine::{Input, Machine, Settings};
use crate::runtime::port::{self, Capture, Output, Streams};
use crate::runtime::{Handle, Permissions};

/// A small machine that can touch nothing outside itself.
fn machine() -> Machine {
    let settings = Settings {
        max_heap: Some(8 << 20),
        max_stack: Some(1 << 20),
        permissions: Permissions { files: false, environment: false, exit: false },
        ..Settings::default()
    };
    let streams = Streams {
        input: port::Input::Memory(Vec::new()),
        output: Output::Memory(Capture::default()),
        error: Output::Memory(Capture::default()),
    };
    Machine::new(settings, streams).expect("a machine starts")
}

fn evaluate(machine: &mut Machine, text: &str) -> Handle {
    let result = machine.run_forms(Input::Text { name: "test", text: text.as_bytes() });
    result.unwrap_or_else(|report| panic!("{}, in:\n{text}", report.message))
}
