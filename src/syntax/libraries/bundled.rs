//! The bundled libraries, of which a program pays only for what it uses.
//!
//! A library's text is opened when it may export a name that is wanted. Its body is then only
//! skimmed for where each definition lies. A definition is read and scanned when its name is first
//! looked up, which makes it a demand. Before the program runs, the demands are expanded, which
//! makes further ones, and all become one program.
//!
//! Invariant: a bundled body holds only definitions and their [`Declaration`]s, so they may run in
//! any order in which each comes after those that it reaches.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::export::Exports;
use super::{ImportSet, Interface, Name};
use crate::runtime::{Runtime, Span};
use crate::syntax::binding::{Binding, TopKind, TopLevel, Variable};
use crate::syntax::core::Program;
use crate::syntax::datum::Syntax;
use crate::syntax::declaration::Declaration;
use crate::syntax::error::{Result, malformed};
use crate::syntax::expand::{Expansion, Item};
use crate::syntax::expander::{Host, World};
use crate::syntax::passes::{Known, Term, to_core};
use crate::syntax::reader::{read_range, skim_lists};
use crate::syntax::source::Source;
use crate::syntax::survey::defined_names;

/// The libraries that take one value from each call of a program's procedure, and never keep multiple
/// values in a variable. In a program for Guile they take the first of several, as Guile's do.
const COLLECTIONS: [&str; 5] = [
    "kont/internal/lists",
    "kont/internal/vectors",
    "kont/internal/guile-tables",
    "srfi/1",
    "srfi/43",
];

pub(super) struct Text {
    /// Its position in the bundle.
    pub position: usize,
    text: &'static str,
    interface: OnceCell<Interface>,
}

impl Text {
    pub fn new(position: usize, text: &'static str) -> Text {
        Text { position, text, interface: OnceCell::new() }
    }

    pub fn interface(&self, world: &World, rt: &Runtime, name: &Name) -> Result<&Interface> {
        if let Some(interface) = self.interface.get() {
            return Ok(interface);
        }
        let interface = self.open(world, rt, name)?;
        Ok(self.interface.get_or_init(|| interface))
    }

    fn open(&self, world: &World, rt: &Runtime, name: &Name) -> Result<Interface> {
        let source = world.sources.add_bundled(format!("{}.sld", name.path()), self.text);
        let (mut exports, mut imports, mut bodies) = (Exports::default(), Vec::new(), Vec::new());
        let import_set = |set: &Syntax| {
            let (reference, layers) = ImportSet::peel(set, |_| false);
            let name = Name::parse(reference)?;
            let missing = || malformed(reference.span, format!("{name} is not bundled"));
            let library = world.libraries.built_in(&name).ok_or_else(missing)?;
            ImportSet::parse(world, rt, library, &layers)
        };
        let start = self.text.find("(define-library").unwrap_or(0);
        for range in skim_lists(self.text, start + 1..self.text.len()).skip(1) {
            if self.text[range.clone()].starts_with("(begin") {
                bodies.push(range.start + 1..range.end);
                continue;
            }
            let declaration = read_range(rt, &source, range)?;
            match declaration.head().map(|head| &**head.name()) {
                Some("export") => exports.add(&declaration, import_set)?,
                Some("import") => {
                    for set in declaration.items().skip(1) {
                        imports.push(import_set(set)?);
                    }
                }
                _ => {
                    return Err(
                        malformed(declaration.span, "expected export, import or begin").into()
                    );
                }
            }
        }
        let top = world.new_top(TopKind::Bundled(Definitions {
            is_about_collections: COLLECTIONS.contains(&name.path()),
            source,
            bodies,
            index: OnceCell::new(),
            declarations: RefCell::default(),
        }));
        top.imports.replace(imports);
        let names = exports.names.into_iter().map(|export| (export.outer, export.inner)).collect();
        Ok(Interface { top, exports: names, reexports: exports.sets })
    }
}

/// The body of a bundled library.
pub struct Definitions {
    /// Whether it is one of the [`COLLECTIONS`].
    pub is_about_collections: bool,
    source: Rc<Source>,
    bodies: Vec<Range<usize>>,
    /// Where the form that defines each name lies.
    index: OnceCell<FxHashMap<Rc<str>, Range<usize>>>,
    /// They are gathered with the index.
    declarations: RefCell<Vec<(Box<str>, Declaration)>>,
}

impl Definitions {
    pub(super) fn find(&self, rt: &Runtime, name: &str) -> Result<Option<Range<usize>>> {
        Ok(self.index(rt)?.get(name).cloned())
    }

    /// The form that defines `name`.
    pub(super) fn read(&self, rt: &Runtime, name: &str) -> Result<Option<Syntax>> {
        self.find(rt, name)?.map(|range| Ok(read_range(rt, &self.source, range)?)).transpose()
    }

    pub(super) fn index(&self, rt: &Runtime) -> Result<&FxHashMap<Rc<str>, Range<usize>>> {
        if let Some(index) = self.index.get() {
            return Ok(index);
        }
        let (text, mut index) = (&self.source.text, FxHashMap::default());
        for range in self.bodies.iter().flat_map(|body| skim_lists(text, body.clone())) {
            let mut words =
                text[range.clone()].split(['(', ')', ' ', '\n']).filter(|w| !w.is_empty());
            match (words.next(), words.next()) {
                (Some("define" | "define-syntax"), Some(name)) => {
                    index.insert(name.into(), range);
                    continue;
                }
                (Some("declare"), Some(name)) => {
                    let declaration =
                        Declaration::parse(words).filter(|_| index.contains_key(name));
                    let declaration = declaration.ok_or_else(|| {
                        let place = self.source.span(range.start, range.end);
                        malformed(place, "expected a name that is defined above, and a property")
                    })?;
                    self.declarations.borrow_mut().push((name.into(), declaration));
                    continue;
                }
                _ => {}
            }
            let form = read_range(rt, &self.source, range.clone())?;
            let names = defined_names(&form);
            if names.is_empty() {
                return Err(malformed(form.span, "a bundled library holds only definitions").into());
            }
            index.extend(names.into_iter().map(|name| (name.clone(), range.clone())));
        }
        Ok(self.index.get_or_init(|| index))
    }

    /// Gives a variable that it defines what it declares of that.
    fn declare(&self, variable: &Variable) {
        let declarations = self.declarations.borrow();
        let found = declarations.iter().find(|(name, _)| **name == *variable.name);
        variable.declaration.set(found.map(|&(_, declaration)| declaration));
        if variable.declaration.get() == Some(Declaration::CallsWithValues) {
            variable.known.get_or_init(|| Known::CallWithValues);
        }
    }
}

/// What must run before the code that has been expanded so far.
#[derive(Default)]
pub struct Demands {
    /// The bundled definitions that have been scanned and have not run, and their order.
    pending: RefCell<FxHashMap<Variable, Rc<Item>>>,
    asked: RefCell<Vec<Variable>>,
    /// Each variable that starts out with the value of a bundled one.
    copies: RefCell<Vec<(Variable, Binding)>>,
}

impl Expansion<'_> {
    /// Binds `name`, which a bundled library defines, and asks for its definition to be run.
    pub fn demand(&mut self, top: &Rc<TopLevel>, name: &str) -> Result<()> {
        let TopKind::Bundled(definitions) = &top.kind else { unreachable!("only these are lazy") };
        let form = definitions.read(self.rt(), name)?.expect("its site was found in the index");
        let mut inner = Expansion::new(self.world, self.host, top.clone());
        let mut body = inner.new_body();
        inner.scan(form, &mut body)?;
        let Demands { pending, asked, .. } = &self.world.demands;
        for item in body.items {
            for variable in item.receiver.variables() {
                definitions.declare(variable);
                pending.borrow_mut().insert(variable.clone(), item.clone());
                asked.borrow_mut().push(variable.clone());
            }
        }
        Ok(())
    }
}

impl Demands {
    pub fn copy(&self, variable: Variable, bundled: Binding) {
        self.copies.borrow_mut().push((variable, bundled));
    }

    /// One program that meets the demands which `roots` reach, or else all of them. They stay if it
    /// fails, as on an interrupt.
    pub fn program(
        &self,
        world: &World,
        host: &mut dyn Host,
        roots: Option<Vec<Variable>>,
    ) -> Result<Option<Program>> {
        let is_pending = |variable: &Variable| self.pending.borrow().contains_key(variable);
        self.asked.borrow_mut().retain(is_pending);
        let makes_copies = roots.is_none() && !self.copies.borrow().is_empty();
        let roots = roots.unwrap_or_else(|| self.asked.borrow().clone());
        if !makes_copies && !roots.iter().any(is_pending) {
            return Ok(None);
        }
        let mut this = Expansion::new(world, host, world.interaction.clone());
        let steps = this.definitions(roots, |_, it| self.pending.borrow().get(it).cloned())?;
        let (mut tree, mut terms) = (this.tree, Vec::new());
        // Other bundled code passes multiple values on, whatever the program's dialect.
        tree.takes_first_values = false;
        for (step, _) in steps {
            // A bundled transformer may have had it run in the meantime.
            let variables = step.receiver.variables().iter();
            if variables.filter_map(|it| self.pending.borrow_mut().remove(it)).count() > 0 {
                terms.push(tree.store(step, Term::Define));
            }
        }
        for (variable, bundled) in self.copies.borrow_mut().extract_if(.., |_| makes_copies) {
            let value = match bundled {
                Binding::Primitive(primitive) => Term::Primitive(primitive),
                Binding::Variable(bundled) => Term::Reference(bundled),
                _ => unreachable!("syntax has no value"),
            };
            let value = tree.add(value, Span::NONE);
            terms.push(tree.add(Term::Define(variable, value), Span::NONE));
        }
        let root = tree.sequence(terms, Span::NONE);
        Ok(Some(to_core(host.runtime(), tree, root)))
    }
}
