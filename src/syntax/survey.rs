//! A look at a whole file, before any of it is expanded, for the names that it may change.
//!
//! A file without `import` is expanded a form at a time, yet an early form must not bind directly
//! to a bundled procedure, or to a record's accessor, that a later form replaces.
//!
//! Invariant: it errs only towards "may change", which costs a little speed. It goes by spelling,
//! and takes any name handed to a macro that can define or assign to be one that changes. If a macro
//! can make names up, any name may change.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::datum::{Datum, Syntax};
use super::record_form::RecordForm;

type Name = Rc<str>;

/// Each runs the file that its first operand names, in the same top level.
const LOADERS: [&str; 4] = ["load", "primitive-load", "include", "include-ci"];

/// Each lets code or names that the survey cannot see into the same top level.
fn is_opener(name: &str) -> bool {
    LOADERS.contains(&name)
        || name.ends_with("-macro-transformer")
        || matches!(
            name,
            "eval"
                | "primitive-eval"
                | "eval-string"
                | "interpret"
                | "load-from-path"
                | "interaction-environment"
                | "current-module"
                | "import"
                | "define-top-level-value"
                | "set-top-level-value!"
                | "define-macro"
                | "defmacro"
                | "datum->syntax"
                | "with-implicit"
                | "define-structure"
                | "define-record"
        )
}

const MACRO_DEFINERS: [&str; 4] =
    ["define-syntax", "define-syntax-rule", "define-macro", "defmacro"];

#[derive(Clone, Default)]
pub struct Survey {
    /// Whether unseen code may follow, so that any name may change.
    pub is_open: bool,
    /// Whether this is the debugger's view of a program, which would not see an import change.
    pub is_view: bool,
    defined: FxHashSet<Name>,
    /// Assigned, or defined more than once.
    changed: FxHashSet<Name>,
    /// Those of the defined names that a `define-record-type` defines.
    of_records: FxHashSet<Name>,
    /// The literal names of files that are loaded, and that no one has looked into.
    pub loads: Vec<Syntax>,
    /// The files that have been looked into, and what they define.
    files: FxHashSet<PathBuf>,
    foreseen: FxHashSet<Name>,
}

impl Survey {
    pub fn defines(&self, name: &str) -> bool {
        self.defined.contains(name)
    }

    /// Whether the text assigns `name` without defining it.
    pub fn only_assigns(&self, name: &str) -> bool {
        self.changed.contains(name) && !self.defines(name)
    }

    pub fn foresees(&self, name: &str) -> bool {
        self.defines(name) || self.foreseen.contains(name)
    }

    pub fn is_new_file(&mut self, path: &Path) -> bool {
        self.files.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
    }

    /// Takes note of a file that is yet to be loaded.
    pub fn foresee(&mut self, forms: &[Syntax]) {
        let mut other = Survey::default();
        other.add(forms);
        self.foreseen.extend(other.defined);
        self.loads.extend(other.loads);
    }

    /// Whether `name` may come to hold another value than its first definition gives it.
    pub fn may_change(&self, name: &str) -> bool {
        self.is_open || self.changed.contains(name)
    }

    /// The same for a record's procedure, which a macro may have named beyond the survey's sight.
    pub fn may_replace(&self, name: &str) -> bool {
        self.may_change(name) || self.defines(name) && !self.of_records.contains(name)
    }

    pub fn add(&mut self, forms: &[Syntax]) {
        let mut pending: Vec<&Syntax> = forms.iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(form) = pending.pop() {
            let operands = || form.items().skip(1);
            match form.head().map(|head| &**head.name()) {
                // Datum labels can double a run at each level, and so define anything twice.
                Some(
                    "begin" | "cond-expand" | "let-syntax" | "letrec-syntax" | "eval-when"
                    | "module",
                ) if !seen.insert(form.as_pair().map(std::ptr::from_ref)) => {
                    self.is_open = true;
                }
                Some("begin") => pending.extend(operands()),
                Some("let-syntax" | "letrec-syntax" | "eval-when" | "module") => {
                    pending.extend(operands().skip(1));
                }
                Some("cond-expand") => pending.extend(operands().flat_map(Syntax::items)),
                _ => self.define(form),
            }
        }
        let assigners = assigning_macros(forms);
        for form in forms {
            form.walk(|part| self.visit(part, &assigners));
        }
    }

    fn define(&mut self, form: &Syntax) {
        for name in defined_names(form) {
            if form.starts_with("define-record-type") {
                self.of_records.insert(name.clone());
            }
            if !self.defined.insert(name.clone()) {
                self.changed.insert(name.clone());
            }
        }
    }

    /// Gives whether the parts of `form` are still to be visited.
    fn visit(&mut self, form: &Syntax, assigners: &FxHashSet<&str>) -> bool {
        if let Some(name) = form.as_identifier().map(|identifier| &**identifier.name()) {
            // An interpreter's own `eval` opens nothing.
            self.is_open |= is_opener(name) && !(name == "eval" && self.defines(name));
        }
        let first = form.items().nth(1).into_iter();
        match form.head().map(|head| &**head.name()) {
            Some(name) if LOADERS.contains(&name) => {
                self.loads.extend(first.filter(|it| matches!(it.datum, Datum::Object(_))).cloned());
            }
            Some("set!") => self.changed.extend(first.filter_map(innermost_head).cloned()),
            Some("trace") if !self.defines("trace") => {
                let names = form.items().skip(1).filter_map(Syntax::as_identifier);
                self.changed.extend(names.map(|identifier| identifier.name().clone()));
            }
            Some("fluid-let") => {
                self.changed
                    .extend(first.flat_map(Syntax::items).filter_map(innermost_head).cloned());
            }
            Some(name) if assigners.contains(name) || MACRO_DEFINERS.contains(&name) => {
                let defined =
                    first.filter_map(innermost_head).any(|name| assigners.contains(&**name));
                if defined || assigners.contains(name) {
                    for name in names(form) {
                        self.is_open |= is_opener(name);
                        self.changed.insert(name.clone());
                    }
                    return false;
                }
            }
            _ => {}
        }
        true
    }
}

/// The variables that a form defines, going by its spelling.
pub fn defined_names(form: &Syntax) -> Vec<Name> {
    let operands = || form.items().skip(1);
    let names: Vec<&Name> = match form.head().map(|head| &**head.name()) {
        Some("define-values") => operands().take(1).flat_map(names).collect(),
        Some("define-record-type") => {
            let record = RecordForm::read(&operands().collect::<Vec<_>>(), &mut |_, _| None);
            return record.map_or(Vec::new(), |record| record.defined_names());
        }
        Some("define-condition-type") => {
            let accessors = operands().skip(4).flat_map(|field| field.items().skip(1));
            let names = operands().take(1).chain(operands().skip(2).take(2)).chain(accessors);
            names.filter_map(innermost_head).collect()
        }
        Some("define-enumeration") => operands().step_by(2).filter_map(innermost_head).collect(),
        Some(keyword) if keyword.contains("syntax") || keyword.contains("macro") => Vec::new(),
        Some("define-module" | "define-library" | "define-property") => Vec::new(),
        Some(keyword) if keyword.starts_with("def") || keyword.ends_with("-define") => {
            operands().take(1).filter_map(innermost_head).collect()
        }
        _ => Vec::new(),
    };
    names.into_iter().cloned().collect()
}

/// Whether a part of `form` may define a macro whose procedure needs an earlier part to have run.
pub fn may_run_code_early(form: &Syntax) -> bool {
    mentions(std::slice::from_ref(form), &["define-macro", "defmacro", "include", "include-ci"])
}

pub fn mentions(forms: &[Syntax], words: &[&str]) -> bool {
    forms.iter().flat_map(names).any(|name| words.contains(&&**name))
}

/// The macros whose text mentions a definition or an assignment, or another such macro.
fn assigning_macros(forms: &[Syntax]) -> FxHashSet<&str> {
    let mut mentioned_by = FxHashMap::<&str, Vec<&str>>::default();
    for form in forms {
        form.walk(|part| {
            let second = || part.items().nth(1).into_iter();
            let macros: Vec<&Syntax> = match part.head().map(|head| &**head.name()) {
                Some("let-syntax" | "letrec-syntax") => second().flat_map(Syntax::items).collect(),
                Some(head) if MACRO_DEFINERS.contains(&head) => {
                    part.as_pair().map(|pair| &pair.cdr).into_iter().collect()
                }
                _ => return true,
            };
            for definition in macros {
                let Some(name) = innermost_head(definition) else { continue };
                for mentioned in names(definition).into_iter().filter(|other| *other != name) {
                    mentioned_by.entry(mentioned).or_default().push(name);
                }
            }
            true
        });
    }
    let assigns = |name: &&str| matches!(*name, "set!" | "fluid-let") || name.starts_with("define");
    let mut pending: Vec<&str> = mentioned_by.keys().copied().filter(assigns).collect();
    let mut found = FxHashSet::default();
    while let Some(name) = pending.pop() {
        let users = mentioned_by.get(name).into_iter().flatten();
        pending.extend(users.filter(|user| found.insert(**user)));
    }
    found
}

/// The `f` of `f`, of `(f a)` and of `((f a) b)`.
fn innermost_head(mut form: &Syntax) -> Option<&Name> {
    while let Some(pair) = form.as_pair() {
        form = &pair.car;
    }
    form.as_identifier().map(|identifier| identifier.name())
}

fn names(form: &Syntax) -> Vec<&Name> {
    let mut names = Vec::new();
    form.walk(|part| {
        names.extend(part.as_identifier().map(|identifier| identifier.name()));
        true
    });
    names
}
