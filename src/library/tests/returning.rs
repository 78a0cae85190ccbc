//! A procedure that its library declares to return must make no tail call to an argument.
//! Otherwise a loop through one of them would grow the stack.
//!
//! Each gets every short mix of some samples. One is a procedure that makes the same call again,
//! so that only a tail call can go deep without overflowing the stack.

use super::{evaluate, machine};
use crate::engine::Cause;
use crate::library::BUNDLE;
use crate::machine::Machine;
use crate::runtime::{Handle, Stop, Value};
use crate::syntax::{self, Host};

/// The digits of `mix`, in radix 7, pick the arguments. A zero picks none.
const PROBE: &str = r#"
(lambda (procedure mix)
  (define depth 0)
  (define (again . ignored)
    (set! depth (+ depth 1))
    (if (= depth 100000) (raise 'deep) (apply procedure (pick mix))))
  (define (pick mix)
    (if (= mix 0)
        '()
        (case (modulo mix 7)
          ((0) (raise 'none))
          (else => (lambda (digit) (cons (sample digit) (pick (quotient mix 7))))))))
  (define (sample digit)
    (case digit
      ((1) again)
      ((2) (list (cons 1 1)))
      ((3) (list 1 2))
      ((4) (vector 1))
      ((5) "a")
      ((6) (let ((table (make-hash-table))) (hash-table-set! table "a" 1) table))))
  (guard (raised (else (eq? raised 'deep)))
    (again)
    #f))"#;

fn makes_a_tail_call(machine: &mut Machine, name: &str, procedure: &Handle) -> bool {
    let probe = evaluate(machine, PROBE);
    (0..7_i32.pow(4)).any(|mix| {
        let arguments = [procedure.clone(), machine.rt.handle(Value::small(mix))];
        match machine.call(&probe, &arguments) {
            Ok(is_deep) => is_deep.get(&machine.rt).is_true(),
            Err(syntax::Error::Failed(failure))
                if matches!(failure.cause, Cause::Stop(Stop::StackLimit | Stop::HeapLimit)) =>
            {
                false
            }
            Err(_) => panic!("{name} fails on mix {mix}"),
        }
    })
}

#[test]
fn no_procedure_that_is_declared_to_return_makes_a_tail_call_to_an_argument() {
    let mut machine = machine();
    for name in ["any", "vector-every", "hash-table-ref"] {
        let procedure = evaluate(&mut machine, name);
        assert!(makes_a_tail_call(&mut machine, name, &procedure), "the probe misses {name}");
    }
    let mut count = 0;
    for (path, text) in BUNDLE.libraries {
        let declared = text.lines().filter_map(|line| line.trim().strip_prefix("(declare "));
        for name in declared.filter_map(|it| it.trim_end_matches(')').strip_suffix(" returns")) {
            let procedure = machine.bundled(path, name).unwrap_or_else(|_| panic!("{path} {name}"));
            let title = format!("{name} of {path}");
            assert!(!makes_a_tail_call(&mut machine, &title, &procedure), "{title} makes one");
            count += 1;
        }
    }
    assert!(count > 0);
}
