//! Help for the mistakes that newcomers make, guessed from the fields of an error and from the form
//! at its place.
//!
//! Invariant: a hint adds to the message and never replaces it, so a wrong guess hides nothing.

use crate::runtime::number::{self, Integer, Number};
use crate::runtime::port::Port;
use crate::runtime::primitive::FromValue;
use crate::runtime::walk::EXPECTS_LIST as LIST;
use crate::runtime::{Complaint, Kind, Pair, Procedure, Runtime, Span, Str, Value, Vector};
use crate::syntax::reader::outline::{Form, Outline};

// What a primitive may have expected, in the words of the check itself.
const CHARACTER: &str = char::EXPECTS;
const INTEGER: &str = Integer::EXPECTS;
const NUMBER: &str = Number::EXPECTS;
const PAIR: &str = Pair::EXPECTS;
const PORT: &str = <&Port>::EXPECTS;
const PROCEDURE: &str = Procedure::EXPECTS;
const STRING: &str = Str::EXPECTS;
const VECTOR: &str = Vector::EXPECTS;
/// This check is written in Scheme, so only a test of its hint keeps the two alike.
const COMPARATOR: &str = "a comparator";

const OPERATORS: [&str; 9] = ["+", "-", "*", "/", "=", "<", ">", "<=", ">="];

/// The bundled procedures that other languages call with fewer arguments, each with one good way to
/// call it. A test makes these calls.
const USUAL_CALLS: [(&str, &str); 7] = [
    ("sort", "sequence <"),
    ("sort!", "sequence <"),
    ("list-sort", "< list"),
    ("reduce", "procedure initial list"),
    ("fold", "procedure initial list"),
    ("fold-left", "procedure initial list"),
    ("fold-right", "procedure initial list"),
];

/// For a call whose operator is no procedure. `is_variable` tells the program's own variables from
/// procedures and macros, such as `apply`, that make the failing call on the program's behalf.
pub fn on_call(rt: &Runtime, call: Form, is_variable: impl Fn(&str) -> bool) -> Option<String> {
    let mut parts = call.parts();
    let (operator, second) = (parts.next()?, parts.next());
    let first = operator.text();
    let is_literal = operator.word().is_none_or(|word| number::parse(rt, word, 10).is_some());
    Some(if operator.is_list() {
        "parentheses call the value of their first part; `begin` groups expressions".to_owned()
    } else if !is_literal && !is_variable(first) {
        return None;
    } else if let Some(name) = call.word_before() {
        format!("the procedure's name goes inside the parentheses: ({name} ...)")
    } else if let Some(operator) = second.and_then(Form::word).filter(|it| OPERATORS.contains(it)) {
        format!("the operator comes first: ({operator} {first} ...)")
    } else if is_literal && let Some(unsigned) = first.strip_prefix('+') {
        format!("a space must follow the operator: (+ {unsigned} ...)")
    } else if is_literal {
        "parentheses make a call; a list is written with a quote, as '(1 2), or with `list`".into()
    } else if second.is_none() {
        format!("parentheses make a call; for the variable's value, write {first} without them")
    } else {
        format!("`{first}` is a variable here; if it hides a procedure of that name, rename it")
    })
}

/// For a call whose operator has this value, which is no procedure.
pub fn on_operator(got: Value) -> Option<&'static str> {
    Some(match () {
        () if got.as_record_type().is_some() => {
            "to make a record, call the constructor that its definition names"
        }
        () if got.as_vector().is_some() => "an element of a vector is written (vector-ref v i)",
        () => return None,
    })
}

/// For a call of `who`, at `place`, with the wrong number of arguments.
pub fn on_count(outline: &Outline, place: Span, who: &str) -> Option<String> {
    if let Some(call) = outline.at(place).filter(|call| call.head() == Some(who))
        && let [_, operand] = call.parts().collect::<Vec<_>>()[..]
        && operand.is_list()
        && operand.parts().next().is_none()
    {
        return Some(format!("a call with no arguments is written ({who})"));
    }
    let definitions = outline.forms().filter(|form| form.head() == Some("define"));
    let targets = definitions.filter_map(|definition| definition.parts().nth(1));
    let own = targets.filter(|target| target.head().or(target.word()) == Some(who));
    match own.take(2).collect::<Vec<_>>()[..] {
        [] => {
            let (_, operands) = USUAL_CALLS.iter().find(|(name, _)| *name == who)?;
            Some(format!("write ({who} {operands})"))
        }
        [heading] if heading.is_list() => {
            let parts: Vec<&str> = heading.parts().map(Form::text).collect();
            Some(format!("it is defined as ({})", parts.join(" ")))
        }
        _ => None,
    }
}

/// For what the bundled procedure `who` has found wrong. `got` is the error's first irritant.
pub fn on_complaint(complaint: &Complaint, who: Option<&str>, got: Value) -> Option<&'static str> {
    Some(match *complaint {
        Complaint::Expected(ref expected) => return on_argument(who?, expected, got),
        Complaint::IndexBeyond(length) if length > 0 && got == length.into() => {
            "indices start at 0, so the last is one less than the length"
        }
        Complaint::IndexBeyond(_) => return None,
        Complaint::UnusedArguments => "a directive starts with ~, as ~a does for any value",
        Complaint::Uninitialised => {
            "definitions run in their order; move that one above its first use"
        }
        Complaint::HandlerReturned => "to go on after an error, use `guard`",
    })
}

/// For an argument of the wrong type.
fn on_argument(who: &str, expected: &str, got: Value) -> Option<&'static str> {
    let is_container = got.is_pointer() && !number::is_number(got);
    let is_swapped = got.as_fixnum().is_some() || (is_container && expected == INTEGER);
    Some(match (who, expected) {
        _ if got == Value::UNSPECIFIED => {
            "that comes from an `if` or `cond` with no `else`, or from `display`, `set!` and the like"
        }
        _ if got.is(Kind::Values) => "several values came; `let-values` gives each a name",
        ("display" | "write", PORT) => "this prints one value; call it once for each",
        (_, NUMBER) if got.as_procedure().is_some() => {
            "for a procedure's result, call it: put parentheses around it and its arguments"
        }
        ("set", COMPARATOR) => "an assignment is written (set! name value)",
        ("=", _) => "`=` compares numbers; `equal?` compares any two values",
        ("+", _) if got.as_string().is_some() => {
            "`string-append` joins strings, and `string->number` reads a number from one"
        }
        ("<" | ">" | "<=" | ">=", _) if got.as_string().is_some() => {
            "`string<?` and its kin compare strings"
        }
        ("<" | ">" | "<=" | ">=", _) if got.as_char().is_some() => {
            "`char<?` and its kin compare characters"
        }
        ("+" | "*" | "max" | "min", _) if got.as_pair().is_some() => {
            "`apply` passes the elements of a list as arguments, and `car` takes the first"
        }
        (_, NUMBER) if got.as_symbol().is_some() => {
            "a quote stops evaluation; to put a variable's value in a list, use `list`"
        }
        (_, INTEGER) if got.is(Kind::Ratio) => {
            "`/` may give a fraction; `quotient` gives an integer"
        }
        (_, INTEGER) if got.as_flonum().is_some() => {
            "(exact (round x)) makes an exact integer of a number with a point"
        }
        (_, STRING) if number::is_number(got) => "`number->string` makes a string of a number",
        (_, STRING) if got.as_symbol().is_some() => {
            "a string stands in double quotes; `symbol->string` makes one of a symbol"
        }
        (_, STRING) if got.as_char().is_some() => "`string` makes a string of characters",
        (_, CHARACTER) if got.as_string().is_some() => {
            "a character is written as #\\a; `string-ref` takes one from a string"
        }
        (_, VECTOR) if got.as_pair().is_some() => {
            "a list is no vector; see `list-ref`, `length`, `map` and `list->vector`"
        }
        (_, LIST | PAIR) if got.as_vector().is_some() => {
            "a vector is no list; see `vector-ref`, `vector-length` and `vector->list`"
        }
        (_, LIST | PAIR) if got.as_string().is_some() => {
            "a string is no list; see `string-ref`, `string-length`, `string-append` and `string->list`"
        }
        (_, PAIR) if got == Value::FALSE => {
            "`assoc`, `member` and their kin give #f when they find nothing; test for that first"
        }
        ("list-ref" | "list-tail" | "vector-ref" | "string-ref", _) if is_swapped => {
            "the list, vector or string comes first, then the index"
        }
        ("car" | "cdr", _) if got.is_nil() => {
            "the list is empty; test for that first, with `null?`"
        }
        ("map" | "for-each" | "filter", PROCEDURE) if got.as_pair().is_some() => {
            "the procedure comes first, then the list"
        }
        (_, LIST) if ends_in_dot(got) => {
            "`cons` makes a list only when its second argument is one; see `list` and `append`"
        }
        _ => return None,
    })
}

/// Whether it is a pair whose `cdr` is no list at all, as `cons` makes of swapped arguments.
fn ends_in_dot(value: Value) -> bool {
    value.as_pair().is_some_and(|pair| !pair.cdr().is_nil() && pair.cdr().as_pair().is_none())
}

#[cfg(test)]
mod tests {
    use super::USUAL_CALLS;

    #[test]
    fn each_usual_call_works_as_it_is_written() {
        let mut vm = crate::Vm::new().unwrap();
        for (who, operands) in USUAL_CALLS {
            let expected = if operands.contains('<') { "(1 2 4)" } else { "7" };
            let program = format!(
                "(let ((sequence (list 2 4 1)) (list (list 2 4 1)) (procedure +) (initial 0))
                   (equal? ({who} {operands}) '{expected}))"
            );
            assert!(vm.eval::<bool>(&program).unwrap(), "{who}");
        }
    }
}
