//! What each public library exports, as its `.sld` file and the primitive table describe it.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use crate::library::{BUNDLE, primitive};
use crate::runtime::primitive::{Presence, Primitive};
use crate::runtime::{Arity, Runtime, Value, print};

pub struct Library {
    /// As `scheme/base`.
    pub path: &'static str,
    /// The first paragraph of its file.
    pub summary: String,
    pub exports: BTreeMap<String, Export>,
}

#[derive(Clone, Default)]
pub struct Export {
    pub sort: Sort,
    /// Each way to call it, where its definition shows them.
    pub clauses: Vec<Clause>,
    pub doc: String,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Sort {
    Primitive,
    /// Defined in Scheme: mostly a procedure.
    #[default]
    Variable,
    Macro,
    /// Syntax of the expander's own.
    Keyword,
}

#[derive(Clone)]
pub struct Clause {
    /// As ` vector [start [end]]`.
    pub parameters: String,
    pub arity: Arity,
}

impl Library {
    /// As `(scheme base)`.
    pub fn name(&self) -> String {
        format!("({})", self.path.replace('/', " "))
    }
}

pub static LIBRARIES: LazyLock<Vec<Library>> = LazyLock::new(|| {
    let mut machine = super::machine();
    let mut read = |&(path, text): &(&'static str, &str)| {
        let form = super::evaluate(&mut machine, &format!("'{text}"));
        (path, File::of(&machine.rt, text, form.get(&machine.rt)))
    };
    let files: Files = BUNDLE.libraries.iter().map(&mut read).collect();
    let library = |&(path, text): &(&'static str, &str)| {
        let export = |(outer, inner): (&String, &String)| {
            let keyword = || Export { sort: Sort::Keyword, ..Export::default() };
            (outer.clone(), find(&files, path, inner).unwrap_or_else(keyword))
        };
        let summary = text.lines().map_while(|line| line.strip_prefix(";;; ")).collect::<Vec<_>>();
        let exports = files[path].exports.iter().map(export).collect();
        Library { path, summary: summary.join(" "), exports }
    };
    let is_public = |(path, _): &&(&str, &str)| !path.starts_with("kont/internal/");
    BUNDLE.libraries.iter().filter(is_public).map(library).collect()
});

type Files = BTreeMap<&'static str, File>;

#[derive(Default)]
struct File {
    /// Each exported name, with the name that it has inside.
    exports: BTreeMap<String, String>,
    imports: Vec<String>,
    definitions: BTreeMap<String, Export>,
}

/// What `name` means in a library, unless it is the expander's.
fn find(files: &Files, path: &str, name: &str) -> Option<Export> {
    let file = &files[path];
    let imported = |path: &String| find(files, path, files.get(&**path)?.exports.get(name)?);
    let defined = file.definitions.get(name).cloned();
    defined.or_else(|| file.imports.iter().find_map(imported)).or_else(|| primitive(name).map(row))
}

fn row(primitive: &Primitive) -> Export {
    let (mut parameters, mut closers) = (String::new(), String::new());
    for parameter in primitive.parameters {
        let name = parameter.name.trim_start_matches('_').replace('_', "-");
        parameters += &match parameter.presence {
            Presence::Required => format!(" {name}"),
            Presence::Rest => format!(" {name} …"),
            Presence::Optional => {
                closers += "]";
                format!(" [{name}")
            }
        };
    }
    let clause = Clause { parameters: parameters + &closers, arity: primitive.arity };
    Export { sort: Sort::Primitive, clauses: vec![clause], doc: primitive.doc.trim().to_owned() }
}

impl File {
    fn of(rt: &Runtime, text: &str, form: Value) -> File {
        let mut file = File::default();
        for declaration in form.cars().skip(2) {
            for item in declaration.cars().skip(1) {
                match &*head(rt, declaration) {
                    "export" => file.export(rt, item),
                    "import" => file.imports.push(imported_path(rt, item)),
                    _ => file.define(rt, text, item),
                }
            }
        }
        file
    }

    fn export(&mut self, rt: &Runtime, item: Value) {
        let mut renaming = item.cars().skip(1);
        let [inner, outer] = [(); 2].map(|()| print::display(rt, renaming.next().unwrap_or(item)));
        self.exports.insert(outer, inner);
    }

    fn define(&mut self, rt: &Runtime, text: &str, form: Value) {
        let (keyword, parts) = (head(rt, form), form.cars().collect::<Vec<_>>());
        let first_name = head(rt, parts[1]);
        let doc = comment_above(text, &keyword, &first_name);
        let mut add = |name: String, sort, clauses| {
            self.definitions.insert(name, Export { sort, clauses, doc: doc.clone() });
        };
        let rest = |form: Value<'_>| form.as_pair().map(|pair| clause(rt, pair.cdr()));
        let formals = |form: Value<'_>| form.as_pair().map(|pair| clause(rt, pair.car()));
        match &*keyword {
            "define-syntax" => add(first_name, Sort::Macro, Vec::new()),
            "define-record-type" => {
                let object = clause(rt, rt.list([rt.intern("object").into()]));
                add(head(rt, parts[3]), Sort::Variable, vec![object]);
            }
            _ if head(rt, parts[2]) == "case-lambda" && parts[1].as_pair().is_none() => {
                let clauses = parts[2].cars().skip(1).filter_map(formals).collect();
                add(first_name, Sort::Variable, clauses);
            }
            _ => add(first_name, Sort::Variable, rest(parts[1]).into_iter().collect()),
        }
    }
}

/// The name at the front of a list, or the name itself.
fn head(rt: &Runtime, form: Value) -> String {
    print::display(rt, form.cars().next().unwrap_or(form))
}

fn imported_path(rt: &Runtime, set: Value) -> String {
    match set.cars().nth(1).filter(|inner| inner.as_pair().is_some()) {
        Some(inner) => imported_path(rt, inner),
        None => set.cars().map(|part| print::display(rt, part)).collect::<Vec<_>>().join("/"),
    }
}

fn clause(rt: &Runtime, mut formals: Value) -> Clause {
    let (mut parameters, mut min) = (String::new(), 0);
    while let Some(pair) = formals.as_pair() {
        parameters += &format!(" {}", print::display(rt, pair.car()));
        (formals, min) = (pair.cdr(), min + 1);
    }
    if !formals.is_nil() {
        parameters += &format!(" {} …", print::display(rt, formals));
    }
    Clause { parameters, arity: Arity { min, max: formals.is_nil().then_some(min) } }
}

/// The `;;` lines right above the outermost definition of `name`.
fn comment_above(text: &str, keyword: &str, name: &str) -> String {
    let lines: Vec<&str> = text.lines().collect();
    let opens = |line: &str| {
        let mut words = line.split([' ', '(', ')']).filter(|word| !word.is_empty());
        words.next() == Some(keyword) && words.next() == Some(name)
    };
    let indentation = |&at: &usize| lines[at].len() - lines[at].trim_start().len();
    let at = (0..lines.len()).filter(|&at| opens(lines[at])).min_by_key(indentation);
    let above = lines[..at.unwrap_or(0)].iter().rev();
    let mut comment: Vec<_> = above.map_while(|line| line.trim().strip_prefix(";; ")).collect();
    comment.reverse();
    comment.join(" ")
}
