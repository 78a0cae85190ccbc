//! Terms and commands as text, in the syntax of their language.
//!
//! Invariant: parsing what is printed in full gives the term back. A trace prints within
//! [`ROOM`].

use super::imp::{Command, Test};
use super::language::Language;
use super::precedence::Level;
use super::shared::deep;
use super::term::{Kind, Name, Term};
use super::text::{ROOM, Text};
use super::translate::debruijn;

/// A `j` term of more nodes is broken into lines, which are indented no further than `DEEPEST`.
const LARGE: usize = 9;
const DEEPEST: usize = 60;
/// The bytes that a function may take as the result of a program.
const RESULT_ROOM: usize = 100 * ROOM;

/// A term in a trace or a message.
pub fn show(term: &Term, language: Language) -> String {
    show_marked(term, language, None).string
}

/// A term in a trace, with the subterm at the end of `path` marked.
pub fn show_marked(term: &Term, language: Language, path: Path) -> Text {
    Printer::within(ROOM, language, |printer| printer.term(term, Level::Open, path))
}

pub fn show_command(command: &Command, path: Path) -> Text {
    Printer::within(ROOM, Language::Imp, |printer| printer.command(command, false, path))
}

pub fn show_test(test: &Test) -> String {
    Printer::within(ROOM, Language::Imp, |printer| printer.test(test, 0, None)).string
}

/// A whole program. A large `j` term is broken into lines.
pub fn source(term: &Term, language: Language) -> String {
    let print = |printer: &mut Printer| {
        (printer.indent, printer.spelling) = (Some(0), Spelling::Whole);
        printer.term(term, Level::Open, None);
    };
    Printer::within(usize::MAX, language, print).string
}

/// A value as a program that has it for its result.
pub fn spell_out(value: &Term, language: Language) -> String {
    if let Kind::Int(n) = value.kind() {
        return n.to_string();
    }
    let print = |printer: &mut Printer| {
        printer.spelling = Spelling::Whole;
        printer.term(value, Level::Open, None);
    };
    Printer::within(RESULT_ROOM, language, print).string
}

/// `(define (name x…) e)`, with the body as `print` gives it.
pub fn definition(name: &Name, function: &Term, print: impl Fn(&Term) -> String) -> String {
    let header: Vec<_> = [name].into_iter().chain(function.bound_in(0)).cloned().collect();
    let body = print(function.children()[0]);
    let gap = if body.contains('\n') { "\n  " } else { " " };
    format!("(define ({}){gap}{})", header.join(" "), body.replace('\n', "\n  "))
}

/// A text that two commands share if they differ only in the binders of their expressions.
pub fn nameless_command(command: &Command) -> String {
    let print = |printer: &mut Printer| {
        printer.spelling = Spelling::Nameless;
        printer.command(command, false, None);
    };
    Printer::within(usize::MAX, Language::Imp, print).string
}

pub fn command_source(command: &Command) -> String {
    Printer::within(usize::MAX, Language::Imp, |printer| printer.command(command, false, None))
        .string
}

/// The way from a term or command down to the part to mark, if that part is inside it.
type Path<'a> = Option<&'a [usize]>;

fn descend(path: Path, child: usize) -> Path {
    path?.strip_prefix(&[child])
}

#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    /// A function of Δ and a thunk are their names.
    Brief,
    /// They are what their names stand for.
    Whole,
    /// Terms have de Bruijn indices.
    Nameless,
}

struct Printer {
    language: Language,
    spelling: Spelling,
    text: Text,
    room: usize,
    /// The current indentation, if lines may be broken.
    indent: Option<usize>,
}

impl Printer {
    fn within(room: usize, language: Language, print: impl FnOnce(&mut Printer)) -> Text {
        let spelling = Spelling::Brief;
        let mut printer = Printer { language, spelling, text: Text::default(), room, indent: None };
        print(&mut printer);
        printer.text.shortened(room)
    }

    fn put(&mut self, text: &str) {
        self.text.string += text;
    }

    /// Prints one node, unless the room is used up, and marks it if `path` ends here.
    fn node(&mut self, parenthesised: bool, path: Path, print: impl FnOnce(&mut Self)) {
        if self.text.string.len() > self.room {
            return;
        }
        self.put(if parenthesised { "(" } else { "" });
        let start = self.text.string.len();
        deep(|| print(self));
        if path == Some(&[]) {
            self.text.mark = Some(start..self.text.string.len());
        }
        self.put(if parenthesised { ")" } else { "" });
    }

    fn term(&mut self, term: &Term, least: Level, path: Path) {
        match (self.spelling, term.kind()) {
            (Spelling::Nameless, _) => return self.put(&debruijn::show(term)),
            (Spelling::Whole, Kind::Defined(group, member)) => {
                let names = group.bound_in(0);
                let functions = group.children().into_iter().take(names.len()).cloned();
                let letrec = group.with_children(functions.chain([Term::var(&names[*member])]));
                return self.term(&letrec, least, None);
            }
            // Only a continuation can make a thunk hold itself, and that fills the room.
            (Spelling::Whole, Kind::Thunk(thunk)) => {
                let contents = thunk.contents.borrow();
                let is_alias = matches!(contents.kind(), Kind::Thunk(_));
                return self.node(false, None, |this| {
                    this.put(if is_alias { " " } else { "" });
                    this.term(&contents, least, None);
                });
            }
            _ => {}
        }
        let infix = matches!(self.language, Language::Ml | Language::Imp);
        self.node(infix && Level::of_term(term) < least, path, |this| match term.kind() {
            Kind::Int(n) => this.put(&n.show(this.room)),
            Kind::Bool(truth) => this.put(&truth.to_string()),
            Kind::Prim(prim) if infix => this.put(&format!("({})", prim.name())),
            Kind::Prim(prim) => this.put(prim.name()),
            Kind::CallCc => this.put("call/cc"),
            Kind::Var(name) => this.put(name),
            Kind::Defined(group, member) => this.put(&group.bound_in(0)[*member]),
            Kind::Thunk(thunk) => this.put(&thunk.label),
            Kind::Hole => this.put("[]"),
            Kind::Continuation(context) => {
                this.put("cont⟨");
                this.term(&context.to_term(), Level::Open, None);
                this.put("⟩");
            }
            _ if infix => this.ml(term, path),
            _ if this.language == Language::Eopl => this.eopl(term, path),
            _ => this.j(term, path),
        });
    }

    /// `before`, then subterm number `index` of `term`.
    fn child(&mut self, before: &str, term: &Term, index: usize, least: Level, path: Path) {
        self.put(before);
        if self.text.string.len() <= self.room {
            self.term(term.children()[index], least, descend(path, index));
        }
    }

    /// Subterm number `index` of a `j` form, on a new line if it or the one before it is large.
    fn j_child(&mut self, term: &Term, index: usize, extra_indent: usize, path: Path) {
        if self.text.string.len() > self.room {
            return;
        }
        let children = term.children();
        let large = match term.kind() {
            Kind::App(..) => children[index - 1].size() > LARGE,
            _ => term.size() > LARGE,
        };
        match self.indent.filter(|_| large) {
            None => self.child(" ", term, index, Level::Open, path),
            Some(outer) => {
                let inner = (outer + extra_indent).min(DEEPEST);
                self.indent = Some(inner);
                self.child(&format!("\n{:inner$}", ""), term, index, Level::Open, path);
                self.indent = Some(outer);
            }
        }
    }

    fn j(&mut self, term: &Term, path: Path) {
        match term.kind() {
            Kind::Lambda(parameters, _) => {
                self.put(&format!("(lambda ({})", parameters.join(" ")));
                self.j_child(term, 0, 2, path);
            }
            Kind::If(..) => {
                self.child("(if ", term, 0, Level::Open, path);
                (1..3).for_each(|index| self.j_child(term, index, 4, path));
            }
            Kind::Let(names, ..) | Kind::Letrec(names, ..) => {
                self.put(if matches!(term.kind(), Kind::Let(..)) { "(let (" } else { "(letrec (" });
                let outer = self.indent;
                self.indent = outer.map(|indent| (indent + 4).min(DEEPEST));
                for (index, name) in names.iter().enumerate() {
                    let gap = match self.indent {
                        _ if index == 0 => String::new(),
                        Some(indent) if term.size() > LARGE => format!("\n{:1$}", "", indent - 2),
                        _ => " ".to_string(),
                    };
                    self.child(&format!("{gap}[{name} "), term, index, Level::Open, path);
                    self.put("]");
                }
                self.indent = outer;
                self.put(")");
                self.j_child(term, names.len(), 2, path);
            }
            _ => {
                self.child("(", term, 0, Level::Open, path);
                (1..term.children().len()).for_each(|index| self.j_child(term, index, 1, path));
            }
        }
        self.put(")");
    }

    fn eopl(&mut self, term: &Term, path: Path) {
        match term.kind() {
            Kind::Lambda(parameters, _) => self.child(
                &format!("proc ({}) ", parameters.join(", ")),
                term,
                0,
                Level::Open,
                path,
            ),
            Kind::If(..) => self.conditional(term, path),
            Kind::Let(names, ..) => self.bindings("let", names, term, path),
            Kind::Letrec(names, ..) => self.bindings("letrec", names, term, path),
            Kind::App(operator, operands) if matches!(operator.kind(), Kind::Prim(_)) => {
                self.child("", term, 0, Level::Open, path);
                self.put("(");
                for index in 1..=operands.len() {
                    self.child(if index == 1 { "" } else { ", " }, term, index, Level::Open, path);
                }
                self.put(")");
            }
            _ => {
                for index in 0..term.children().len() {
                    self.child(if index == 0 { "(" } else { " " }, term, index, Level::Open, path);
                }
                self.put(")");
            }
        }
    }

    fn ml(&mut self, term: &Term, path: Path) {
        match (term.kind(), Level::of_term(term)) {
            (Kind::Lambda(parameters, _), _) => {
                self.child(&format!("fun {} -> ", parameters.join(" ")), term, 0, Level::Open, path)
            }
            (Kind::If(..), _) => self.conditional(term, path),
            (Kind::Let(names, ..), _) => self.bindings("let", names, term, path),
            (Kind::Letrec(names, ..), _) => self.bindings("let rec", names, term, path),
            // The space keeps the negation of 3 apart from the literal -3.
            (_, Level::Negation) => self.child("- ", term, 1, Level::Application, path),
            (Kind::App(operator, _), level) if level < Level::Negation => {
                self.child("", term, 1, level, path);
                if let Kind::Prim(prim) = operator.kind() {
                    self.child(&format!(" {} ", prim.name()), term, 2, level.tighter(), path);
                }
            }
            _ => {
                self.child("", term, 0, Level::Application, path);
                (1..term.children().len())
                    .for_each(|i| self.child(" ", term, i, Level::Atom, path));
            }
        }
    }

    fn conditional(&mut self, term: &Term, path: Path) {
        for (index, keyword) in ["if ", " then ", " else "].into_iter().enumerate() {
            self.child(keyword, term, index, Level::Open, path);
        }
    }

    fn bindings(&mut self, keyword: &str, names: &[Name], term: &Term, path: Path) {
        self.put(keyword);
        for (index, name) in names.iter().enumerate() {
            self.child(&format!(" {name} = "), term, index, Level::Open, path);
        }
        self.child(" in ", term, names.len(), Level::Open, path);
    }

    /// A sequence takes parentheses where only a `single` command may stand.
    fn command(&mut self, command: &Command, single: bool, path: Path) {
        let (first, second) = (descend(path, 0), descend(path, 1));
        self.node(single && matches!(command, Command::Sequence(..)), path, |this| match command {
            Command::Lone(test, _) => this.test(test, 0, first),
            Command::Skip(_) => this.put("skip"),
            Command::Sequence(before, after) => {
                this.command(before, true, first);
                this.put("; ");
                this.command(after, false, second);
            }
            Command::Assign(name, value, _) => {
                this.put(&format!("{name} := "));
                this.term(value, Level::Open, first);
            }
            Command::If(test, then, otherwise, _) => {
                this.put("if ");
                this.test(test, 0, first);
                this.put(" then ");
                this.command(then, false, None);
                this.put(" else ");
                this.command(otherwise, false, None);
                this.put(" fi");
            }
            Command::While(test, body, _) => {
                this.put("while ");
                this.test(test, 0, None);
                this.put(" do ");
                this.command(body, false, None);
                this.put(" od");
            }
            Command::Let(name, value, body, _) => {
                this.put(&format!("let {name} = "));
                this.term(value, Level::Open, first);
                this.put(" in ");
                this.command(body, true, second);
            }
        });
    }

    /// `or` has level 0, `&` 1, and the others 2.
    fn test(&mut self, test: &Test, least: u8, path: Path) {
        let (level, operator) = match test {
            Test::Or(..) => (0, " or "),
            Test::And(..) => (1, " & "),
            _ => (2, "not "),
        };
        self.node(level < least, path, |this| match test {
            Test::Simple(term) => this.term(term, Level::Open, path),
            Test::Not(inner) => {
                this.put(operator);
                this.test(inner, level, descend(path, 0));
            }
            Test::And(left, right) | Test::Or(left, right) => {
                this.test(left, level, descend(path, 0));
                this.put(operator);
                this.test(right, level + 1, None);
            }
        });
    }
}
