//! Help for the mistakes that newcomers make, guessed from an error and the text at its place.
//!
//! Invariant: a hint adds to the message and never replaces it, so a wrong guess hides nothing.

use crate::runtime::{Condition, ErrorKind, Kind, Value, number};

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

/// For a call whose operator is no procedure. `call` is its text and `before` all that precedes it.
/// `is_variable` tells the program's own variables from procedures and macros, such as `apply`,
/// that make the failing call on the program's behalf.
pub fn on_call(before: &str, call: &str, is_variable: impl Fn(&str) -> bool) -> Option<String> {
    let inside = call.strip_prefix(['(', '['])?.strip_suffix([')', ']'])?.trim();
    let is_in_word = |c: char| !c.is_whitespace() && !"()[]'`,\"".contains(c);
    let words: Vec<&str> = inside.split_whitespace().take(2).collect();
    let first = *words.first()?;
    let unsigned = first.trim_start_matches(['+', '-']);
    let is_literal = unsigned.starts_with(|c: char| c.is_ascii_digit() || "\"#'".contains(c))
        && !matches!(first, "1+" | "1-" | "-1+");
    let name = &before[before.trim_end_matches(is_in_word).len()..];
    Some(if first.starts_with(['(', '[']) {
        "parentheses call the value of their first part; `begin` groups expressions".to_owned()
    } else if !is_literal && !is_variable(first) {
        return None;
    } else if !name.is_empty() {
        format!("the procedure's name goes inside the parentheses: ({name} ...)")
    } else if let Some(operator) = words.get(1).filter(|word| OPERATORS.contains(word)) {
        format!("the operator comes first: ({operator} {first} ...)")
    } else if is_literal && first.starts_with('+') {
        format!("a space must follow the operator: (+ {unsigned} ...)")
    } else if is_literal {
        "parentheses make a call; a list is written with a quote, as '(1 2), or with `list`".into()
    } else if words.len() == 1 {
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

/// For a call of `who` with the wrong number of arguments. `text` is the whole source.
pub fn on_count(text: &str, call: &str, who: &str) -> Option<String> {
    if call.strip_suffix("())").is_some_and(|start| start.trim_end().strip_prefix('(') == Some(who))
    {
        return Some(format!("a call with no arguments is written ({who})"));
    }
    let start = format!("(define ({who}");
    if let Some((_, operands)) = USUAL_CALLS.iter().find(|(name, _)| *name == who)
        && !text.contains(&format!("{start} "))
    {
        return Some(format!("write ({who} {operands})"));
    }
    let mut headings = text.match_indices(&start).filter_map(|(at, _)| {
        let rest = &text[at + start.len()..];
        let parameters = &rest[..rest.find([')', '\n'])?];
        (rest.starts_with([' ', ')']) && rest[parameters.len()..].starts_with(')'))
            .then_some(parameters)
    });
    let only = headings.next().filter(|_| headings.next().is_none())?;
    Some(format!("it is defined as ({who}{only})"))
}

/// For an argument that a bundled procedure has refused. `message` is the whole of it.
pub fn on_argument(condition: Condition, message: &str) -> Option<&'static str> {
    let (who, complaint) = message.split_once(": ")?;
    let got = condition.irritants().cars().next()?;
    if condition.kind() == ErrorKind::OutOfRange {
        let is_one_past = got.as_fixnum().is_some_and(|index| {
            index > 0 && complaint.starts_with(&format!("index out of range for length {index}:"))
        });
        return is_one_past
            .then_some("indices start at 0, so the last is one less than the length");
    }
    if complaint.starts_with("more arguments than directives") {
        return Some("a directive starts with ~, as ~a does for any value");
    }
    let (expected, _) = complaint.strip_prefix("expected ")?.split_once(", got ")?;
    let is_container = got.is_pointer() && !number::is_number(got);
    let is_swapped = got.as_fixnum().is_some() || (is_container && expected == "an exact integer");
    Some(match (who, expected) {
        _ if condition.kind() != ErrorKind::WrongType => return None,
        _ if got == Value::UNSPECIFIED => {
            "that comes from an `if` or `cond` with no `else`, or from `display`, `set!` and the like"
        }
        _ if got.is(Kind::Values) => "several values came; `let-values` gives each a name",
        ("display" | "write", "a port") => "this prints one value; call it once for each",
        (_, "a number") if got.as_procedure().is_some() => {
            "for a procedure's result, call it: put parentheses around it and its arguments"
        }
        ("set", "a comparator") => "an assignment is written (set! name value)",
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
        (_, "a number") if got.as_symbol().is_some() => {
            "a quote stops evaluation; to put a variable's value in a list, use `list`"
        }
        (_, "an exact integer") if got.is(Kind::Ratio) => {
            "`/` may give a fraction; `quotient` gives an integer"
        }
        (_, "an exact integer") if got.as_flonum().is_some() => {
            "(exact (round x)) makes an exact integer of a number with a point"
        }
        (_, "a string") if number::is_number(got) => "`number->string` makes a string of a number",
        (_, "a string") if got.as_symbol().is_some() => {
            "a string stands in double quotes; `symbol->string` makes one of a symbol"
        }
        (_, "a string") if got.as_char().is_some() => "`string` makes a string of characters",
        (_, "a character") if got.as_string().is_some() => {
            "a character is written as #\\a; `string-ref` takes one from a string"
        }
        (_, "a vector") if got.as_pair().is_some() => {
            "a list is no vector; see `list-ref`, `length`, `map` and `list->vector`"
        }
        (_, "a list" | "a pair") if got.as_vector().is_some() => {
            "a vector is no list; see `vector-ref`, `vector-length` and `vector->list`"
        }
        (_, "a list" | "a pair") if got.as_string().is_some() => {
            "a string is no list; see `string-ref`, `string-length`, `string-append` and `string->list`"
        }
        (_, "a pair") if got == Value::FALSE => {
            "`assoc`, `member` and their kin give #f when they find nothing; test for that first"
        }
        ("list-ref" | "list-tail" | "vector-ref" | "string-ref", _) if is_swapped => {
            "the list, vector or string comes first, then the index"
        }
        ("car" | "cdr", _) if got.is_nil() => {
            "the list is empty; test for that first, with `null?`"
        }
        ("map" | "for-each" | "filter", "a procedure") if got.as_pair().is_some() => {
            "the procedure comes first, then the list"
        }
        (_, "a list") if ends_in_dot(got) => {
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
