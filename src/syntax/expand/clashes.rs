//! Calls that R7RS and a dialect read differently.
//!
//! Invariant: a file that declares no dialect gets R7RS's reading, unless it shows signs of the
//! other Scheme. Then the call is an error, so that no reading is picked in silence.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Expansion;
use crate::runtime::{Dialect, SourceId, Span};
use crate::syntax::binding::Status;
use crate::syntax::datum::{Datum, Syntax};
use crate::syntax::error::{Result, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::libraries::is_explicit;
use crate::syntax::reader::read_source;
use crate::syntax::scope::Meaning;
use crate::syntax::source::Source;

pub struct Clash {
    name: &'static str,
    count: Count,
    dialect: Dialect,
    /// What R7RS makes of the call, and what the dialect does.
    readings: [&'static str; 2],
}

/// The numbers of operands for which the readings differ.
#[derive(Clone, Copy)]
enum Count {
    Any,
    Exactly(usize),
    /// They differ only over optional arguments, so the name may still be used as a value.
    AtLeast(usize),
}

impl Count {
    fn parse(text: &str) -> Count {
        match text.strip_suffix('+') {
            Some(least) => Count::AtLeast(least.parse().expect("a number")),
            None => text.parse().map_or(Count::Any, Count::Exactly),
        }
    }

    /// `operands` is `None` for a use that is no call.
    fn includes(self, operands: Option<usize>) -> bool {
        match self {
            Count::Any => true,
            Count::Exactly(count) => operands.is_none_or(|it| it == count),
            Count::AtLeast(least) => operands.is_some_and(|it| it >= least),
        }
    }
}

/// The sign of a dialect that was last looked for in a text.
pub type Sign = ((SourceId, Dialect), Option<String>);

impl Clash {
    /// A row has the five fields in order, with tabs between them. A count is like `5`, `2+` or `*`.
    pub fn parse(row: &'static str) -> Clash {
        let fields: Vec<_> = row.split('\t').collect();
        let [name, count, dialect, usual, other] = fields[..] else { panic!("a row has 5 fields") };
        let dialect = Dialect::ALL.into_iter().find(|it| it.name() == dialect).expect("a dialect");
        Clash { name, count: Count::parse(count), dialect, readings: [usual, other] }
    }
}

impl Expansion<'_> {
    /// `count` is that of the operands, if the use is a call.
    pub(super) fn check_one_reading(
        &self,
        identifier: &Identifier,
        count: Option<usize>,
        span: Span,
    ) -> Result<()> {
        if !self.is_lenient() || self.top.dialect.get().is_some() || !span.is_users() {
            return Ok(());
        }
        let applies = |clash: &&Clash| identifier.is(clash.name) && clash.count.includes(count);
        for Clash { name, dialect, readings: [usual, other], .. } in
            self.world.clashes().iter().filter(applies)
        {
            let Meaning::Top { top, identifier, entry: Some(entry) } =
                self.trace(identifier, &self.scope())
            else {
                break;
            };
            let is_implicit = matches!(entry.status, Status::Imported | Status::Copied(_))
                && top.is_interaction()
                && !is_explicit(self.world, self.rt(), &top, &identifier)
                && !self.world.will_define(self.rt(), &top, name);
            let Some(sign) = is_implicit.then(|| self.sign_of(*dialect, span.source)).flatten()
            else {
                continue;
            };
            let (title, option) = (dialect.title(), dialect.name());
            let message =
                format!("`{name}` has two readings: in R7RS it {usual}, and in {title} it {other}");
            let help = format!(
                "{sign} points to {title}; run with --dialect {option} or start the file with {}, \
                 or else run with --dialect r7rs",
                dialect.declaration()
            );
            return Err(malformed(span, message).with_help(help).into());
        }
        Ok(())
    }

    fn sign_of(&self, dialect: Dialect, text: SourceId) -> Option<String> {
        let mut latest = self.world.latest_sign.borrow_mut();
        if latest.as_ref().is_none_or(|(key, _)| *key != (text, dialect)) {
            let sign = self.world.sources.get(text).and_then(|it| self.find_sign(dialect, &it));
            *latest = Some(((text, dialect), sign));
        }
        latest.as_ref()?.1.clone()
    }

    /// The file's extension, or a use of a name that only this dialect has.
    fn find_sign(&self, dialect: Dialect, source: &Source) -> Option<String> {
        if dialect == Dialect::Chez && source.has_extension(&["ss", "sls", "sps"]) {
            return Some("the file's extension".to_owned());
        }
        let mut names = Names::default();
        let forms = read_source(self.rt(), source, None).ok()?;
        forms.iter().for_each(|form| names.add_code(form));
        let (used, bound) = (names.used(), &names.bound);
        let is_sign = |name: &Rc<str>| {
            !bound.contains(name)
                && self.world.is_only_of(dialect, name)
                && !self.world.will_define(self.rt(), &self.top, name)
        };
        used.into_iter().find(is_sign).map(|name| format!("`{name}`"))
    }
}

/// The names in a text's code, going by its spelling.
#[derive(Default)]
struct Names<'s> {
    called: Vec<Rc<str>>,
    operands: Vec<&'s Syntax>,
    /// Every list, since a macro among their heads may take its operands as anything.
    forms: Vec<&'s Syntax>,
    macros: FxHashSet<Rc<str>>,
    bound: FxHashSet<Rc<str>>,
}

impl<'s> Names<'s> {
    fn add_code(&mut self, code: &'s Syntax) {
        let mut pending = vec![(code, false)];
        while let Some((form, is_quasiquoted)) = pending.pop() {
            form.walk(|part| {
                let is_unquote =
                    part.starts_with("unquote") || part.starts_with("unquote-splicing");
                if is_quasiquoted && is_unquote || !is_quasiquoted && part.starts_with("quasiquote")
                {
                    pending.extend(part.items().skip(1).map(|it| (it, !is_quasiquoted)));
                    return false;
                }
                is_quasiquoted || self.add(part)
            });
        }
    }

    /// Gives whether the parts of `form` are code too.
    fn add(&mut self, form: &'s Syntax) -> bool {
        self.operands.extend(form.as_identifier().map(|_| form));
        let Some(head) = form.head() else { return !matches!(form.datum, Datum::Vector(_)) };
        let bound = binders(form);
        if head.name().contains("syntax") || head.name().contains("macro") {
            self.macros.extend(bound.iter().cloned());
        }
        self.called.push(head.name().clone());
        self.forms.push(form);
        self.bound.extend(bound);
        !head.is("quote")
    }

    /// The names that are called, and those that are used as values where no pattern may bind them.
    fn used(&self) -> Vec<Rc<str>> {
        let has_patterns = |head: &Identifier| {
            let name = head.name();
            self.macros.contains(name)
                || ["match", "syntax-rules", "syntax-case", "with-syntax", "record", "-let", "-ec"]
                    .iter()
                    .any(|part| name.contains(part))
        };
        let mut doubtful = FxHashSet::default();
        for form in self.forms.iter().filter(|form| form.head().is_some_and(has_patterns)) {
            form.walk(|part| doubtful.insert(std::ptr::from_ref(part)));
        }
        let values =
            self.operands.iter().filter(|&&it| !doubtful.contains(&std::ptr::from_ref(it)));
        let values = values.filter_map(|it| it.as_identifier()).map(Identifier::name);
        self.called.iter().chain(values).cloned().collect()
    }
}

/// The names that a form may bind or take as data, going by its spelling.
fn binders(form: &Syntax) -> Vec<Rc<str>> {
    let mut names = Vec::new();
    let (Some(head), Some(first)) = (form.head(), form.items().nth(1)) else { return names };
    let mut add = |part: &Syntax| {
        part.walk(|it| {
            names.extend(it.as_identifier().map(|name| name.name().clone()));
            true
        });
    };
    match &**head.name() {
        "receive" => add(first),
        "guard" => first.items().take(1).for_each(add),
        "case" | "case-lambda" => {
            let clauses = form.items().skip(1 + usize::from(head.is("case")));
            clauses.filter_map(|it| it.items().next()).for_each(add);
        }
        keyword if keyword.starts_with("define") || keyword.contains("lambda") => add(first),
        keyword if keyword.starts_with("let") || keyword == "do" => {
            let is_named = first.as_identifier().is_some();
            let bindings = form.items().nth(1 + usize::from(is_named)).into_iter();
            let left_sides = bindings.flat_map(Syntax::items).filter_map(|it| it.items().next());
            left_sides.chain(is_named.then_some(first)).for_each(add);
        }
        _ => {}
    }
    names
}
