//! Finding the files of a program without running it.
//!
//! The program is expanded, which reads all that it imports and includes. Its core is then searched
//! for calls of `load` and `environment`, and what those name is expanded in turn.
//!
//! Invariant: of the user's code, only macros and definitions of procedures are evaluated.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::cli::show::defines_procedure;
use crate::cli::{Result, say};
use crate::machine::{Input, Machine};
use crate::runtime::{Cause, Handle, Span, Value};
use crate::syntax::core::{Expr, NodeId, Program, deeper};
use crate::syntax::files::Files;
use crate::syntax::{self, Host, Script};

/// What a piece of core asks for when it runs.
enum Need {
    File(String),
    /// One that is first looked for where libraries are.
    FileOnPath(String),
    /// A list of import sets.
    Libraries(Handle),
    ComputedFile,
}

struct Gatherer<'a> {
    machine: &'a mut Machine,
    program: &'a Path,
    loaded: BTreeSet<PathBuf>,
    /// Whether macros may be missing, so that what looks malformed may be sound.
    is_unsure: bool,
    /// Whether code that a macro might need has not been run.
    has_skipped: bool,
}

/// Has the machine read each file of the program. `has_entry` is as for `kont run`.
pub fn program(
    machine: &mut Machine,
    program: &Path,
    first: &[PathBuf],
    has_entry: bool,
) -> Result {
    Ok(machine.evaluate(|machine| {
        let mut this = Gatherer {
            machine,
            program,
            loaded: BTreeSet::new(),
            is_unsure: false,
            has_skipped: false,
        };
        first.iter().try_for_each(|path| this.load(path))?;
        if has_entry {
            this.machine.expander.search_beside(program);
            return this.load(program);
        }
        let script = this.machine.open_program(Input::File(program))?;
        this.expand(script, program)
    })?)
}

impl Gatherer<'_> {
    fn load(&mut self, path: &Path) -> syntax::Result<()> {
        if !self.loaded.insert(path.to_owned()) {
            return Ok(());
        }
        let script = self.machine.open_forms(Input::File(path))?;
        deeper(|| self.expand(script, path))
    }

    fn expand(&mut self, mut script: Script, path: &Path) -> syntax::Result<()> {
        let mut warned = String::new();
        loop {
            let program = match self.machine.next_program(&mut script) {
                Ok(Some(program)) => program,
                Ok(None) => return Ok(()),
                Err(error) => {
                    let warning = self.excuse(error)?;
                    // The script has not got past the form.
                    if warning == warned {
                        return Ok(());
                    }
                    say(&warning);
                    warned = warning;
                    continue;
                }
            };
            let is_users = program[program.root].span.is_users();
            let needs = if is_users { self.needs(&program) } else { Vec::new() };
            if !is_users || defines_procedure(&program) {
                self.machine.run(program)?;
            } else {
                self.has_skipped = true;
            }
            for (need, place) in needs {
                self.meet(need, place, path)?;
            }
        }
    }

    /// A form may fail to expand only because the code before it has not run. This gives a warning
    /// for such an error, and fails with any other.
    fn excuse(&mut self, error: syntax::Error) -> syntax::Result<String> {
        let is_excused = match &error {
            syntax::Error::Failed(failure) => {
                self.has_skipped && matches!(failure.cause, Cause::Uncaught(_))
            }
            syntax::Error::Syntax(_) => self.is_unsure,
        };
        if !is_excused {
            return Err(error);
        }
        self.is_unsure = true;
        let report = self.machine.report(error);
        let place = report.location.map(|place| format!("{place}: ")).unwrap_or_default();
        Ok(format!(
            "warning: {place}this cannot be expanded before the program runs ({}), so no file that it names is in the executable",
            report.message
        ))
    }

    fn meet(&mut self, need: Need, place: Span, asker: &Path) -> syntax::Result<()> {
        let trouble = match need {
            Need::Libraries(sets) => {
                match self.machine.expander.clone().environment(self.machine, &sets, place) {
                    Err(syntax::Error::Syntax(error)) => error.message.clone(),
                    other => return other.map(drop),
                }
            }
            Need::FileOnPath(name) => {
                let folders = self.machine.expander.search_folders().borrow().clone();
                let found = Files::Disk.find_on_path(&name, &folders);
                let found =
                    found.and_then(|_| self.machine.settings().files.find_on_path(&name, &folders));
                let name = found.map_or(name, |path| path.to_string_lossy().into_owned());
                return self.meet(Need::File(name), place, asker);
            }
            Need::File(name) => {
                // A `load` in a procedure looks beside whichever file is loading when it is called.
                let files = self.machine.settings().files.clone();
                let askers = [asker, self.program].map(Some).into_iter();
                // That a file is missing is not recorded, so that it may come later.
                let askers =
                    askers.filter(|&asker| Files::Disk.find_loaded(&name, asker).is_some());
                let paths: Vec<_> = askers.filter_map(|it| files.find_loaded(&name, it)).collect();
                if !paths.is_empty() {
                    return paths.iter().try_for_each(|path| self.load(path));
                }
                format!("there is no file \"{name}\"")
            }
            Need::ComputedFile => "the name of this file is computed".to_owned(),
        };
        self.is_unsure = true;
        let place = self.machine.expander.sources().describe(place).unwrap_or_default();
        say(&format!(
            "warning: {place}: {trouble}, so the executable will look for it when it runs"
        ));
        Ok(())
    }

    /// In the order of the text.
    fn needs(&self, program: &Program) -> Vec<(Need, Span)> {
        let rt = &self.machine.rt;
        let is = |node: NodeId, names: &[&str]| {
            let Expr::Global(global) = program[node].expr else { return false };
            let name = rt.cell(global.0).as_procedure().and_then(|procedure| procedure.name(rt));
            name.is_some_and(|it| names.contains(&it) && !self.machine.expander.is_users(rt, it))
        };
        let constant = |node: NodeId| match program[node].expr {
            Expr::Constant(index) => Some(program.constants[index as usize].get(rt)),
            _ => None,
        };
        let file = |loader, name: Option<Value>| match name.and_then(Value::as_string) {
            Some(name) if is(loader, &[PATH_LOADER]) => Need::FileOnPath(name.to_string()),
            Some(name) => Need::File(name.to_string()),
            None => Need::ComputedFile,
        };
        let (mut needs, mut understood) = (Vec::new(), BTreeSet::new());
        for node in &program.nodes {
            let Expr::Call { operator, operands } = &node.expr else { continue };
            match operands[..] {
                [name, ..] if is(*operator, LOADERS) => {
                    needs.push((file(*operator, constant(name)), node.span));
                    understood.insert(operator.0);
                }
                [loader, names] if is(*operator, &["for-each", "map"]) && is(loader, LOADERS) => {
                    let Some(names) = constant(names).filter(|it| it.list_length().is_some())
                    else {
                        continue;
                    };
                    needs.extend(names.cars().map(|name| (file(loader, Some(name)), node.span)));
                    understood.insert(loader.0);
                }
                _ if is(*operator, &["environment"]) => {
                    let sets = rt.list(operands.iter().filter_map(|&set| constant(set)));
                    needs.push((Need::Libraries(rt.handle(sets)), node.span));
                }
                _ => {}
            }
        }
        let others = (0..program.nodes.len() as u32).filter(|id| !understood.contains(id));
        let others = others.map(NodeId).filter(|&id| is(id, LOADERS));
        needs.extend(others.map(|id| (Need::ComputedFile, program[id].span)));
        needs.retain(|(_, place)| place.is_users());
        needs.sort_by_key(|(_, place)| place.start);
        needs
    }
}

/// The bundled procedures whose first argument names a file to load.
const LOADERS: &[&str] = &["load", PATH_LOADER];
const PATH_LOADER: &str = "load-from-path";
