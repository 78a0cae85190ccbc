//! Tests of the bundled libraries as a whole. What each procedure answers is tested by the
//! programs under `tests/scheme`.

#[cfg(feature = "cli")]
mod any_value;
#[cfg(feature = "cli")]
mod reference;
mod returning;
#[cfg(feature = "cli")]
mod standard;

use crate::machine::{Input, Machine, Settings};
use crate::runtime::port::{self, Capture, Output, Streams};
use crate::runtime::{Handle, Permissions};

#[cfg(feature = "cli")]
static LIBRARIES: std::sync::LazyLock<Vec<crate::syntax::catalogue::LibraryInfo>> =
    std::sync::LazyLock::new(|| {
        let machine = machine();
        let all = machine.expander.catalogue(&machine.rt, |_| true);
        let all = all.unwrap_or_else(|error| panic!("{}", machine.report(error).message));
        // What only files without `import` see has no file of its own.
        all.into_iter().filter(|library| library.path != "kont/habits").collect()
    });

/// A small machine that can touch nothing outside itself.
pub fn machine() -> Machine {
    let settings = Settings {
        max_heap: Some(8 << 20),
        max_stack: Some(1 << 20),
        permissions: Permissions::default(),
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
