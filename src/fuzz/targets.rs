//! What the `cargo fuzz` targets in `tests/fuzz` do with their bytes. A panic is a finding.

use std::sync::LazyLock;
use std::time::Duration;

use super::generate::{Generated, generate};
use super::grammar::{Grammar, SCHEME};
use super::mode::Mode;
use super::oracle::{Job, Subject, Surroundings, Verdict};
use crate::machine::{EngineKind, Input, Machine, Settings};
use crate::random::Random;
use crate::runtime::Runtime;
use crate::runtime::heap::{self, Exhausted};
use crate::runtime::port::{self, Capture, Output, Streams};
use crate::runtime::print::{self, Style};
use crate::syntax::reader::{Lexer, Text, read_value};
use crate::syntax::source::SourceMap;

const MEMORY: usize = 16 << 20;
/// A macro may expand for ever.
const TIMEOUT: Duration = Duration::from_millis(200);

/// Reads data. Each must be written as text that reads back as its like.
pub fn reader(bytes: &[u8]) {
    let rt = Runtime::new(heap::Settings { max_bytes: MEMORY, stress: None }).expect("a heap");
    let rewrite = |bytes: &[u8]| -> Vec<String> {
        let Ok(source) = SourceMap::default().add_text("input", bytes) else { return Vec::new() };
        let mut lexer = Lexer::new(&rt, Text::new(&source, 0..source.text.len()), None);
        let data = std::iter::from_fn(|| read_value(&mut lexer).ok().flatten());
        // Without labels, a few bytes of shared structure could take for ever to write.
        data.map_while(|datum| print::to_text(&rt, datum, Style::WriteShared).ok()).collect()
    };
    // To run out of memory is allowed.
    let _ = Exhausted::catch(|| {
        for text in rewrite(bytes) {
            assert_eq!(rewrite(text.as_bytes()), [text]);
        }
    });
}

/// Reads, expands and compiles a program. Only its macros and libraries run.
pub fn expander(bytes: &[u8]) {
    let settings = Settings {
        engine: EngineKind::Interp,
        verify: true,
        max_heap: Some(MEMORY),
        max_stack: Some(MEMORY),
        timeout: Some(TIMEOUT),
        ..Settings::default()
    };
    let [output, error] = [(); 2].map(|()| Output::Memory(Capture::default()));
    let streams = Streams { input: port::Input::Memory(Vec::new()), output, error };
    let mut machine = Machine::new(settings, streams).expect("a machine");
    // Any report will do.
    let _ = machine.evaluate(|machine| {
        let mut script = machine.open_program(Input::Text { name: "input", text: bytes })?;
        while let Some(program) = machine.next_program(&mut script)? {
            machine.load(program)?;
        }
        Ok(())
    });
}

/// Lets the bytes make the generator's choices, and compares the engines on the result.
pub fn generator(bytes: &[u8]) {
    static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| Grammar::parse(SCHEME).expect("valid"));
    let mut random = Random::scripted(bytes);
    let modes = Mode::for_seed(random.next(), 1);
    let Generated { text, fuel } = generate(&GRAMMAR, random).expect("a program");
    let job = Job { subject: Subject::Scheme(text.clone(), Surroundings::with_fuel(fuel)), modes };
    if let Verdict::Differed(difference) =
        job.run(&mut None, &mut |_| {}).expect("a machine").verdict
    {
        let options = difference.mode.as_ref().map(Mode::options).unwrap_or_default();
        panic!("{}\nwith {options}, on\n{text}", difference.details);
    }
}
