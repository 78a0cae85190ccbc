//! Advice on a name that is unbound: the library that has it, or the name that was meant.
//!
//! The expander has noted which forms bind which [`Binder`]s, and an [`Outline`] of the text gives
//! the form at a place.

use std::rc::Rc;

use super::binders::Binder;
use super::binding::{Binding, Status, TopLevel};
use super::expander::Expander;
use super::identifier::Identifier;
use super::reader::outline::{Form, Outline};
use crate::runtime::{Runtime, Span, Value};

impl Expander {
    /// Advice on a variable that was found unbound at `place`.
    pub fn help_for_unbound(&self, rt: &Runtime, name: &str, place: Span) -> Option<String> {
        if let Some(help) = other_notation(name) {
            return Some(help.to_owned());
        }
        let source = self.sources().containing(place);
        let outline = source.as_ref().map(|source| Outline::of(&source.text, rt.dialect.get()));
        let form = outline.as_ref().and_then(|outline| outline.at(place));
        let (around, elsewhere) = self.binders(place);
        // The name is unbound here, so this place is not in the body of such a `let`.
        let is_earlier = |it: &&Binder| *it.name == *name && it.place.start < place.start;
        if around.iter().filter(is_earlier).any(|it| it.keyword == "let") {
            return Some(format!("this `let` binds `{name}` only for its body; use `let*`"));
        }
        if around.iter().any(|it| it.name.strip_suffix(',') == Some(name)) {
            return Some("no comma goes between names, only a space".to_owned());
        }
        if let Some(help) = self.help_if_defined(rt, name) {
            return Some(help);
        }
        let world = &*self.0;
        let mut names = self.own_names(rt)?;
        names.extend(around.into_iter().map(|binder| binder.name));
        // Sorted, so that a tie does not go by the order of a table. The program's own names win.
        names.sort();
        let own = names.len();
        for library in world.libraries.public() {
            names.extend(library.names(world, rt).ok()?);
        }
        names[own..].sort();
        if let Some(help) = run_together(name, &names[..own]) {
            return Some(help);
        }
        let is_operand = form
            .filter(|it| it.word().is_some())
            .and_then(Form::within)
            .is_some_and(|(_, index)| index > 0);
        let is_marked = |it: &&Rc<str>| it.strip_suffix(['!', '?']) == Some(name);
        if let Some(meant) = names.iter().find(is_marked).filter(|_| !is_operand) {
            return Some(format!("did you mean `{meant}`?"));
        }
        // A slip in a name that the program never mentions is no likelier than these.
        let otherwise = if form.and_then(Form::head) == Some("set!") {
            Some(format!("`set!` changes a variable; to make one, write (define {name} ...)"))
        } else if elsewhere.iter().filter(is_earlier).any(|it| matches!(it.keyword, "let" | "let*"))
        {
            Some(format!("a `let` binds `{name}` only inside itself; to keep it, use `define`"))
        } else if form.is_some_and(stands_for_procedure) {
            Some(format!("a procedure of `{name}` is written (lambda ({name}) ...)"))
        } else {
            is_operand.then(|| format!("for the symbol, write '{name}; for a string, \"{name}\""))
        };
        let Some(at) = nearest(name, &names) else { return otherwise };
        let guess = format!("did you mean `{}`?", names[at]);
        Some(match otherwise.filter(|_| at >= own) {
            Some(otherwise) => format!("{guess} Or, {otherwise}"),
            None => guess,
        })
    }

    /// For a name that has a definition, which has not run or is out of sight.
    fn help_if_defined(&self, rt: &Runtime, name: &str) -> Option<String> {
        let (world, tops) = (&*self.0, self.users_tops());
        let mut helps = Vec::new();
        for top in &tops {
            for (identifier, entry) in top.table.borrow().iter() {
                if identifier.is(name) && entry.status == Status::Defined {
                    helps.push(why_unseen(rt, identifier, &entry.binding));
                }
            }
        }
        if let Some(why) = helps.into_iter().min() {
            return Some(match why {
                Unseen::NotRun => format!("the definition of `{name}` has not run yet"),
                Unseen::Macro => {
                    format!("macro `{name}` must be defined, or imported, before its use")
                }
                Unseen::Elsewhere => format!(
                    "`{name}` is defined in another library or program; code sees only what it defines or imports, and a library gives only what it exports"
                ),
                Unseen::Renamed => format!(
                    "a macro has defined a `{name}` that only its own template can see; pass the name to the macro"
                ),
            });
        }
        if world.interaction.survey.borrow().defines(name) {
            return Some(format!("the definition of `{name}` has not run yet; move it up"));
        }
        let standard = world.libraries.public().filter(|it| it.name.is_standard());
        let library = (standard.chain(world.libraries.public()))
            .find(|library| matches!(library.site(world, rt, name), Ok(Some(_))))?;
        Some(format!("`{name}` is in {}: add that to the imports", library.name))
    }

    /// What the program defines or imports.
    fn own_names(&self, rt: &Runtime) -> Option<Vec<Rc<str>>> {
        let mut names = Vec::new();
        for top in self.users_tops() {
            for (identifier, entry) in top.table.borrow().iter() {
                if entry.status.is_own() {
                    names.push(identifier.name().clone());
                }
            }
            for set in top.imports.borrow().iter() {
                names.extend(set.names(&self.0, rt).ok()?);
            }
        }
        Some(names)
    }

    fn users_tops(&self) -> Vec<Rc<TopLevel>> {
        self.0.tops().into_iter().filter(|top| !top.is_bundled()).collect()
    }

    /// The binders of the text that holds `place`: those of the forms around it, and the others.
    fn binders(&self, place: Span) -> (Vec<Binder>, Vec<Binder>) {
        let all = self.sources().containing(place).map(|source| source.binders.all());
        all.into_iter().flatten().partition(|binder| binder.surrounds(place))
    }

    /// Whether `name`, at `place`, is a local variable, or a global of the program's that holds data.
    pub fn is_variable(&self, rt: &Runtime, name: &str, place: Span) -> bool {
        let identifier = Identifier::new(name);
        let holds_data = |binding: &Binding| match binding {
            Binding::Variable(variable) => variable
                .global
                .as_ref()
                .is_some_and(|it| rt.cell(it.cell()).as_procedure().is_none()),
            _ => false,
        };
        self.binders(place).0.iter().any(|binder| *binder.name == *name)
            || self.users_tops().iter().any(|top| {
                top.table.borrow().get(&identifier).is_some_and(|it| holds_data(&it.binding))
            })
    }
}

/// Why a definition is of no use where its name stands. The likeliest to be meant comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Unseen {
    NotRun,
    Macro,
    Elsewhere,
    Renamed,
}

fn why_unseen(rt: &Runtime, identifier: &Identifier, binding: &Binding) -> Unseen {
    match binding {
        _ if identifier.root() != identifier => Unseen::Renamed,
        Binding::Variable(variable)
            if variable.global.as_ref().is_some_and(|it| rt.cell(it.cell()) == Value::UNBOUND) =>
        {
            Unseen::NotRun
        }
        _ if binding.is_keyword() => Unseen::Macro,
        _ => Unseen::Elsewhere,
    }
}

/// A name that is really a piece of another language's notation.
fn other_notation(name: &str) -> Option<&'static str> {
    Some(match name {
        "//" | "/*" | "--" => "a comment starts with ;",
        "==" => "`=` compares numbers, and `equal?` any two values",
        "!=" | "/=" | "<>" => "write (not (= a b)), or (not (equal? a b))",
        "&&" => "write (and a b)",
        "%" => "write (remainder a b) or (modulo a b)",
        "^" | "**" => "write (expt base power)",
        "true" | "false" | "True" | "False" => "the booleans are written #t and #f",
        "nil" => "the empty list is written '()",
        "return" => "there is no `return`: a procedure gives the value of its last expression",
        _ if name.ends_with(',') => "no comma goes between arguments, only a space",
        _ if name.ends_with('\'') => "a string stands in double quotes, as \"one two\"",
        _ if name.contains(',') && is_digits_and(name, ',') => {
            "a number has no comma; its fraction follows a point"
        }
        _ if is_digits_and(name, '/') && name.ends_with("/0") => "no fraction is over zero",
        _ => return None,
    })
}

/// Whether the form is a part of a call that stands where `map` or its kin want a procedure.
fn stands_for_procedure(form: Form) -> bool {
    let outer = form.within().and_then(|(call, _)| call.within());
    outer.is_some_and(|(outer, index)| {
        index == 1 && matches!(outer.head(), Some("map" | "filter" | "for-each"))
    })
}

fn is_digits_and(name: &str, other: char) -> bool {
    name.chars().all(|c| c.is_ascii_digit() || c == other)
}

/// For arithmetic that was read as one name, as `n-1` or `-n`, where `known` has the variables.
fn run_together(name: &str, known: &[Rc<str>]) -> Option<String> {
    let is_number = |part: &str| !part.is_empty() && is_digits_and(part, '.');
    let is_operand = |part: &str| is_number(part) || known.iter().any(|known| **known == *part);
    name.match_indices(['+', '-', '*', '/']).find_map(|(at, operator)| {
        let (left, right) = (&name[..at], &name[at + 1..]);
        // Two words with a hyphen between them are far more likely one name.
        let is_plain = operator != "-" || is_number(left) || is_number(right);
        let operands = match left {
            "" if operator == "-" && is_operand(right) => right.to_owned(),
            _ if is_plain && is_operand(left) && is_operand(right) => format!("{left} {right}"),
            _ => return None,
        };
        Some(format!("`{name}` is read as one name; for arithmetic, write ({operator} {operands})"))
    })
}

/// Which of `names` is likely meant: one slip is allowed for every three characters, and on a tie
/// the earlier one wins.
pub(super) fn nearest(name: &str, names: &[Rc<str>]) -> Option<usize> {
    let allowed = name.chars().count() / 3;
    let is_near = |other: &str| other.len().abs_diff(name.len()) <= allowed && other != name;
    let near = names.iter().enumerate().filter(|(_, other)| is_near(other));
    let (slips, at) = near.map(|(at, other)| (distance(name, other), at)).min()?;
    (slips <= allowed).then_some(at)
}

/// How many insertions, deletions, replacements and swaps of neighbours lie between two names.
/// Case counts for nothing.
fn distance(a: &str, b: &str) -> usize {
    const LONGEST: usize = 64;
    let [a, b] = [a, b].map(|name| name.to_lowercase().chars().take(LONGEST).collect::<Vec<_>>());
    let mut rows: Vec<Vec<usize>> = vec![(0..=b.len()).collect()];
    for i in 0..a.len() {
        let mut row = vec![i + 1];
        for j in 0..b.len() {
            let replaced = rows[i][j] + usize::from(a[i] != b[j]);
            let mut best = replaced.min(rows[i][j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                best = best.min(rows[i - 1][j - 1] + 1);
            }
            row.push(best);
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}
