//! The front end as its driver sees it: open a script, then take its programs one at a time.
//!
//! ```text
//! let source = expander.sources().add_file(rt, path, Span::NONE)?;
//! let mut script = expander.open_program(rt, &source)?;
//! while let Some(program) = expander.next(host, &mut script)? { run(program) }
//! ```
//!
//! Invariant: the driver runs each program before it asks for the next. It may drop a script at any
//! point, and may use the expander again from inside a run.

pub mod debugging;
mod modules;
pub mod variables;

use std::cell::{Cell, OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::binding::{Status, TopKind, TopLevel};
use super::bundle::Bundle;
use super::convert::ToSyntax;
use super::core::Program;
use super::datum::Syntax;
use super::error::Result;
use super::expand::{Clash, Expansion, Sign};
use super::holdings::{add_top, suspect_top};
use super::identifier::Mark;
use super::libraries::{Demands, Libraries, Name, Section, defines_library};
use super::objects::{Invocation, Unwrapper};
use super::passes::{Tree, to_core};
use super::reader::{declared_dialect, read_folding, read_source};
use super::scope::Scope;
use super::source::{Source, SourceMap};
use super::survey::may_run_code_early;
use crate::runtime::heap::{Census, Holder};
use crate::runtime::{Dialect, Handle, Runtime, SourceId, Span};

/// The driver, as the expander sees it. Only procedural macros run anything.
pub trait Host {
    fn runtime(&self) -> &Runtime;

    /// Runs a program to its end, in a nested run.
    fn run(&mut self, program: Program) -> Result<Handle>;

    /// Calls a procedure, in a nested run.
    fn call(&mut self, procedure: &Handle, arguments: &[Handle]) -> Result<Handle>;

    /// The same for a transformer. It fails if a continuation has left the `eval` around it.
    fn call_macro(&mut self, procedure: &Handle, arguments: &[Handle]) -> Result<Handle> {
        self.call(procedure, arguments)
    }
}

/// A clone is the same expander, so a driver can lend itself as the [`Host`] while it uses one.
#[derive(Clone)]
pub struct Expander(pub(super) Rc<World>);

/// What all expansions share.
pub struct World {
    pub bundle: &'static Bundle,
    pub sources: SourceMap,
    pub libraries: Libraries,
    pub demands: Demands,
    pub interaction: Rc<TopLevel>,
    /// Every top level that can hold definitions, the oldest first.
    tops: RefCell<Vec<Weak<TopLevel>>>,
    /// Those of programs and bundled libraries, and the latest for each name of a user's library.
    lasting_tops: RefCell<Vec<Rc<TopLevel>>>,
    library_tops: RefCell<FxHashMap<Name, Rc<TopLevel>>>,
    /// The top level that holds the use of the macro whose transformer is running.
    pub top_in_use: RefCell<Option<Rc<TopLevel>>>,
    /// The text that included each included one.
    pub includers: RefCell<FxHashMap<SourceId, SourceId>>,
    /// What the latest `#!fold-case` or `#!no-fold-case` in the REPL has said.
    typed_text_folds_case: Cell<Option<bool>>,
    marks_made: Cell<u64>,
    /// What `--dialect` has said.
    pub chosen_dialect: Cell<Option<Dialect>>,
    clashes: OnceCell<Vec<Clash>>,
    pub latest_sign: RefCell<Option<Sign>>,
}

impl World {
    pub fn clashes(&self) -> &[Clash] {
        self.clashes.get_or_init(|| self.bundle.clashes.lines().map(Clash::parse).collect())
    }

    /// An empty tree for code that stands in `top`.
    pub fn new_tree(&self, top: &TopLevel) -> Tree {
        let mut tree = Tree::new(self.bundle.primitive);
        tree.takes_first_values = top.dialect.get() == Some(Dialect::Guile);
        tree
    }

    pub fn new_mark(&self) -> Mark {
        Mark::new(self.marks_made.replace(self.marks_made.get() + 1))
    }

    pub fn new_top(&self, kind: TopKind) -> Rc<TopLevel> {
        let top = TopLevel::new(kind, self.interaction.world.clone());
        if !matches!(top.kind, TopKind::Sealed) {
            self.tops.borrow_mut().push(Rc::downgrade(&top));
            self.lasting_tops.borrow_mut().push(top.clone());
        }
        top
    }

    /// The same for a user's library. One that had the name before lives only while it is used.
    pub fn new_library_top(&self, rt: &Runtime, name: &Name, kind: TopKind) -> Rc<TopLevel> {
        let top = TopLevel::new(kind, self.interaction.world.clone());
        let mut tops = self.tops.borrow_mut();
        if let Some(old) = self.library_tops.borrow_mut().insert(name.clone(), top.clone()) {
            suspect_top(rt, &old);
        }
        if tops.len() == tops.capacity() {
            tops.retain(|top| top.strong_count() > 0);
            let room = tops.len();
            tops.reserve(room);
        }
        tops.push(Rc::downgrade(&top));
        top
    }

    pub fn tops(&self) -> Vec<Rc<TopLevel>> {
        self.tops.borrow().iter().filter_map(Weak::upgrade).collect()
    }

    /// The next program that must run before code in `top`.
    pub fn prerequisite(&self, host: &mut dyn Host, top: &TopLevel) -> Result<Option<Program>> {
        match self.demands.program(self, host, None)? {
            Some(program) => Ok(Some(program)),
            None => self.libraries.next_body(host.runtime(), top),
        }
    }
}

impl Drop for World {
    fn drop(&mut self) {
        self.tops().iter().for_each(|top| top.clear());
    }
}

/// A top level that `eval` and `load` can use.
#[derive(Clone)]
pub struct Environment(Rc<TopLevel>);

impl PartialEq for Environment {
    fn eq(&self, other: &Environment) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Holder for Environment {
    fn holdings(&self, census: &mut Census) {
        add_top(census, &self.0);
    }
}

/// Forms on their way to being run.
pub struct Script {
    top: Rc<TopLevel>,
    /// The section that it is in, unless that belongs to `top`.
    section: Option<Section>,
    /// The module that was current when `eval` or `load` asked for it.
    caller: Option<Rc<TopLevel>>,
    /// Whether the caller goes on in the module in which it ends, as after `primitive-load`.
    pub moves_caller: bool,
    /// The forms that are not expanded yet, the next one last.
    forms: Vec<Syntax>,
    /// A program that waits for its prerequisites.
    ready: Option<Program>,
    /// How many pairs a form from `eval` has.
    datum_size: usize,
    dialect: Option<Dialect>,
}

impl Script {
    fn new(top: Rc<TopLevel>, mut forms: Vec<Syntax>, dialect: Option<Dialect>) -> Script {
        forms.reverse();
        let (section, caller, moves_caller) = Default::default();
        Script { top, section, caller, moves_caller, forms, ready: None, datum_size: 0, dialect }
    }

    /// Whether the program given last was the script's last, whose value is the script's.
    pub fn is_finished(&self) -> bool {
        self.forms.is_empty() && self.ready.is_none() && self.section.is_none()
    }
}

impl Expander {
    pub fn new(bundle: &'static Bundle) -> Expander {
        Expander(Rc::new_cyclic(|world| {
            let interaction = TopLevel::new(TopKind::Interaction, world.clone());
            World {
                bundle,
                sources: SourceMap::default(),
                libraries: Libraries::new(bundle),
                demands: Demands::default(),
                tops: RefCell::new(vec![Rc::downgrade(&interaction)]),
                lasting_tops: RefCell::default(),
                library_tops: RefCell::default(),
                top_in_use: RefCell::default(),
                interaction,
                includers: RefCell::default(),
                marks_made: Cell::new(0),
                chosen_dialect: Cell::new(None),
                clashes: OnceCell::new(),
                latest_sign: RefCell::default(),
                typed_text_folds_case: Cell::new(None),
            }
        }))
    }

    pub fn sources(&self) -> &SourceMap {
        &self.0.sources
    }

    /// The names that the interaction environment has bound, some of them twice.
    pub fn interaction_names(&self, rt: &Runtime) -> Vec<Rc<str>> {
        let (world, top) = (&*self.0, &self.0.interaction);
        let table = top.table.borrow();
        let defined = table.iter().filter(|(_, entry)| entry.status == Status::Defined);
        let mut names: Vec<_> = defined.map(|(identifier, _)| identifier.name().clone()).collect();
        drop(table);
        names.extend(top.imports.borrow().iter().flat_map(|set| set.names(world, rt)).flatten());
        names.extend(world.libraries.public().flat_map(|it| it.names(world, rt)).flatten());
        names
    }

    /// Forgets the texts that no code or macro holds. No script may be under way.
    pub fn sweep_sources(&self) {
        let World { sources, includers, .. } = &*self.0;
        if sources.sweep() {
            includers.borrow_mut().retain(|&included, _| sources.get(included).is_some());
        }
    }

    /// Adds a folder to those searched for libraries. A program's own folder comes before them.
    pub fn add_search_folder(&self, folder: PathBuf) {
        self.0.libraries.search_folders.borrow_mut().push(folder);
    }

    /// The folders that have been added, for a program that reads or replaces them.
    pub fn search_folders(&self) -> &RefCell<Vec<PathBuf>> {
        &self.0.libraries.search_folders
    }

    /// Says which file is the program, whose own folder is searched first.
    pub fn search_beside(&self, program: &Path) {
        self.0.libraries.program.replace(Some(program.to_owned()));
    }

    /// Does `work`, and then takes back what it has defined or imported in the interaction
    /// environment. It is for forms that no later ones are to see.
    pub fn provisionally<T>(&self, work: impl FnOnce() -> T) -> T {
        let (top, users) = (&self.0.interaction, &self.0.libraries.users);
        let settled = top.settled.clone();
        let (table, survey, needs) = (top.table.clone(), top.survey.clone(), top.needs.clone());
        let (libraries, imports) = (users.clone(), top.imports.clone());
        let result = work();
        top.table.swap(&table);
        top.survey.swap(&survey);
        top.needs.swap(&needs);
        top.settled.swap(&settled);
        top.imports.swap(&imports);
        users.swap(&libraries);
        result
    }

    /// Whether programs may read files by `include` and `import`. They may at first.
    pub fn allow_files(&self, allowed: bool) {
        self.0.libraries.allows_files.set(allowed);
    }

    /// A whole program: strict if it starts with `import`, else in the interaction environment,
    /// on the understanding that no other text will follow it there.
    pub fn open_program(&self, rt: &Runtime, source: &Rc<Source>) -> Result<Script> {
        if let Some(path) = &source.path {
            self.search_beside(path);
        }
        let world = &*self.0;
        let mut dialect = world.chosen_dialect.get().or_else(|| declared_dialect(&source.text));
        let forms = read_source(rt, source, dialect)?;
        let first = forms.iter().find(|form| !defines_library(form));
        let has_imports = first.is_some_and(|form| form.starts_with("import"));
        let top = if has_imports && !world.is_script(source, &forms) {
            let top = world.new_top(TopKind::Strict);
            top.text.set(source.span(0, source.text.len()));
            top
        } else {
            dialect = dialect.or(has_imports.then_some(Dialect::Chez));
            world.interaction.survey.borrow_mut().add(&forms);
            world.interaction.clone()
        };
        rt.dialect.set(dialect);
        Ok(Script::new(top, forms, dialect))
    }

    /// Gives the program this dialect, whatever it declares.
    pub fn choose_dialect(&self, rt: &Runtime, dialect: Option<Dialect>) {
        self.0.chosen_dialect.set(dialect);
        rt.dialect.set(dialect);
    }

    /// Forms to run one at a time, for `load` and the REPL.
    pub fn open_forms(
        &self,
        rt: &Runtime,
        source: &Rc<Source>,
        Environment(top): &Environment,
    ) -> Result<Script> {
        // A file's declaration holds for it and for what it loads, and a typed one from then on.
        let outer = source.path.as_ref().and(top.dialect.get()).or(rt.dialect.get());
        let dialect = declared_dialect(&source.text).or(outer);
        if source.path.is_none() {
            rt.dialect.set(dialect);
        }
        let forms = match source.path {
            Some(_) => read_source(rt, source, dialect)?,
            None => read_folding(rt, source, dialect, &self.0.typed_text_folds_case)?,
        };
        let mut survey = top.survey.borrow_mut();
        survey.add(&forms);
        survey.is_open = true;
        Ok(Script::new(top.clone(), forms, dialect))
    }

    /// One form, for `eval`. All of its code stands at `place`.
    pub fn open_datum(
        &self,
        rt: &Runtime,
        datum: &Handle,
        Environment(top): &Environment,
        place: Span,
    ) -> Result<Script> {
        let invocation =
            Invocation { mark: self.0.new_mark(), scope: Scope::of(top.clone()), home: None };
        let mut code = ToSyntax::new(rt, place);
        (code.unwrapper, code.defers) = (Some(Unwrapper::new(rt, invocation.into(), place)), true);
        let forms = vec![code.convert(datum.get(rt))];
        top.survey.borrow_mut().is_open = true;
        let dialect = self.dialect_of_eval(rt, top);
        Ok(Script { datum_size: code.size(), ..Script::new(top.clone(), forms, dialect) })
    }

    /// The next program to run: bundled definitions and library bodies come before the code that
    /// needs them.
    pub fn next(&self, host: &mut dyn Host, script: &mut Script) -> Result<Option<Program>> {
        if script.ready.is_none() {
            script.ready =
                self.expand_next(host, script).inspect_err(|_| self.return_to_caller(script))?;
        }
        if script.ready.is_none() {
            self.finish(script);
            return Ok(None);
        }
        self.make_current(script);
        Ok(self.0.prerequisite(host, script.next_top())?.or_else(|| script.ready.take()))
    }

    fn expand_next(&self, host: &mut dyn Host, script: &mut Script) -> Result<Option<Program>> {
        self.follow_loaded_file(script);
        self.follow_header(host.runtime(), script);
        self.make_current(script);
        self.0.switch_dialect(script.next_top(), script.dialect);
        let mut this = Expansion::new(&self.0, host, script.next_top().clone());
        this.datum_size = script.datum_size;
        while let Some(form) = script.forms.last()
            && script.top.is_interaction()
            && let Some(parts) = this.spliced_if(form, may_run_code_early)?
        {
            script.forms.pop();
            this.top.survey.borrow_mut().add(&parts);
            script.forms.extend(parts.into_iter().rev());
        }
        let Some(next) = script.forms.len().checked_sub(1) else { return Ok(None) };
        let first = if matches!(script.top.kind, TopKind::Strict) { 0 } else { next };
        // The whole stands where its last form does: only that one can leave by a tail call, and
        // so fail with no call pending.
        let span = script.forms[first].span;
        let forms = script.forms.drain(first..).rev().collect();
        let root = this.top_level(forms, span).inspect_err(|_| this.undo_definitions())?;
        self.0.libraries.note_running_exports(&this.top, &this.exports);
        if let Some(Section { exports, .. }) = &mut script.section {
            exports.names.append(&mut this.exports.names);
            exports.sets.append(&mut this.exports.sets);
        }
        Ok(Some(to_core(this.host.runtime(), this.tree, root)))
    }

    pub fn interaction_environment(&self) -> Environment {
        Environment(self.0.interaction.clone())
    }

    /// What `(environment set …)` gives for a list of import sets. The libraries' bodies are run
    /// by the first script that uses it.
    pub fn environment(
        &self,
        host: &mut dyn Host,
        sets: &Handle,
        place: Span,
    ) -> Result<Environment> {
        let sets = ToSyntax::new(host.runtime(), place).convert(sets.get(host.runtime()));
        let mut this = Expansion::new(&self.0, host, self.0.new_top(TopKind::Sealed));
        sets.items().try_for_each(|set| this.import_set(set))?;
        Ok(Environment(this.top))
    }
}
