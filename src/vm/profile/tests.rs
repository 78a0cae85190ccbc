//! Here no thread ticks. The programs advance the clock themselves, with a primitive.

use std::cell::OnceCell;
use std::time::Duration;

use super::{Clock, Profiler, Work};
use crate::machine::{Backend, EngineKind, Input, Machine, Settings};
use crate::runtime::port::Streams;
use crate::runtime::primitive::{Action, Definition, Effect, Function, Primitive};
use crate::runtime::{Result, Runtime, Value};
use crate::syntax::Host;

thread_local!(static CLOCK: OnceCell<Clock> = const { OnceCell::new() });

struct Tick;

impl Definition for Tick {
    fn run<'h>(_: &'h Runtime, _: &[Value<'h>]) -> Result<'h> {
        CLOCK.with(|clock| clock.get().unwrap().advance(Duration::from_secs(1)));
        Ok(Value::small(1))
    }

    fn primitive() -> Option<&'static Primitive> {
        None
    }
}

static TICK: Primitive = Primitive {
    name: "tick",
    doc: "",
    parameters: &[],
    arity: Primitive::arity_of(&[]),
    effect: Effect::Io,
    properties: &[],
    action: Action::Call(Function::of::<Tick>()),
};

/// The program's value takes `tick`. Each sample reads: seconds, line, and the calls inside out.
fn samples(engine: EngineKind, program: &str) -> Vec<String> {
    let settings =
        Settings { engine, jit_threshold: Some(10), profile: true, ..Settings::default() };
    let mut machine = Machine::new(settings, Streams::default()).unwrap();
    let clock = Clock::new(machine.rt.interrupter());
    CLOCK.with(|cell| assert!(cell.set(clock.clone()).is_ok()));
    let Backend::Vm(vm) = &mut machine.backend else { panic!("no VM") };
    vm.profiler = Some(Profiler::new(clock, None));

    let main = machine.run_forms(Input::Text { name: "t", text: program.as_bytes() }).unwrap();
    let tick = machine.rt.handle(machine.rt.primitive_procedure(&TICK));
    machine.evaluate(|machine| machine.call(&main, &[tick])).unwrap();
    assert_eq!(machine.backend.statistics().compiled_functions > 0, engine == EngineKind::Jit);

    let profile = machine.backend.take_profile(&machine.rt).unwrap();
    let lines = profile.samples.iter().map(|(sample, time)| {
        assert_eq!(sample.work, Work::Primitive("tick"));
        let line = program[..sample.place.unwrap().start as usize].matches('\n').count() + 1;
        let names = sample.stack.iter().map(|&at| &*profile.procedures[at as usize].name);
        let names: Vec<&str> = names.chain(sample.is_cut.then_some("...")).collect();
        format!("{} s, line {line}: {}", time.as_secs(), names.join(" "))
    });
    let mut lines: Vec<String> = lines.collect();
    lines.sort();
    lines
}

#[track_caller]
fn check(program: &str, expected: &[&str]) {
    for engine in [EngineKind::Interp, EngineKind::Jit] {
        let run = || samples(engine, program);
        let found = std::thread::scope(|scope| scope.spawn(run).join().unwrap());
        assert_eq!(found, expected, "on {engine:?}");
    }
}

#[test]
fn inlined_calls_keep_their_frames_and_lines() {
    let program = "(define (inner tick) (+ 1 (tick)))
                   (define (outer tick)
                     (+ (tick)
                        (inner tick) (inner tick)))
                   (define (main tick) (do ((i 0 (+ i 1))) ((= i 100)) (outer tick)))
                   main";
    check(program, &["100 s, line 3: outer main", "200 s, line 1: inner outer main"]);
}

#[test]
fn recursion_stands_once_and_a_deep_one_is_cut() {
    let program = "(define (down tick n) (+ 1 (if (= n 0) (tick) (down tick (- n 1)))))
                   (define (main tick) (+ (down tick 50) (down tick 5000)))
                   main";
    check(program, &["1 s, line 1: down ...", "1 s, line 1: down main"]);
}

/// The frames are large enough for a collection to plant watermarks among those that are looked at.
#[test]
fn frames_are_found_behind_watermarks_and_on_the_heap() {
    let variables: Vec<String> = (0..40).map(|at| format!("v{at}")).collect();
    let bindings: String = variables.iter().map(|name| format!("({name} (list n))")).collect();
    let program = format!(
        "(define (churn) (do ((i 0 (+ i 1))) ((= i 2000)) (set! kept (make-list 1000 i))))
         (define (bottom tick) (churn) (tick) (call/cc (lambda (k) (set! kept k))) (+ 1 (tick)))
         (define (down tick n) (let ({bindings}) (list (if (= n 0) (bottom tick) (down tick (- n 1))) {})))
         (define (main tick) (car (down tick 200)))
         (define kept #f)
         main",
        variables.join(" ")
    );
    check(&program, &["1 s, line 2: bottom down main"; 2]);
}
