//! What `(%host 'name argument…)` asks for: the things that need the expander or the host.
//!
//! Invariant: no request runs the code that it loads. That is left to the Scheme side, so `eval`
//! makes a tail call, and continuations pass through it freely.

use std::cell::RefCell;
use std::path::PathBuf;
use std::rc::Rc;

use super::{Machine, stopped};
use crate::engine::{Answer, Cause, Failure};
use crate::runtime::heap::Exhausted;
use crate::runtime::primitive::FromValue;
use crate::runtime::{Condition, ErrorKind, Handle, Raise, Runtime, Signal, Span};
use crate::runtime::{Stop, Str, Value};
use crate::syntax::{self, Environment, Expander, Script, SyntaxError};

/// Roughly what a script or an environment keeps outside the heap.
const EXTERNAL_BYTES: usize = 1 << 10;

/// A procedure of the embedding program. `(%host n argument…)` calls the one with the number `n`.
pub type Callback = Rc<dyn Fn(&mut Machine, &[Handle]) -> syntax::Result<Handle>>;

pub struct State {
    callbacks: Vec<Callback>,
    /// How many requests have been refused, or `None` while they are served.
    refused: Option<usize>,
    /// One object for the interaction environment, and for each module that has been the current one.
    modules: Vec<Handle>,
    /// The latest syntax error that became an error object, which has no room for its notes.
    pub syntax_error: Option<(Handle, SyntaxError)>,
}

impl State {
    pub fn new(rt: &Runtime, expander: &Expander) -> State {
        let environment = rt.external(expander.interaction_environment(), 0);
        State {
            callbacks: Vec::new(),
            refused: None,
            modules: vec![rt.handle(environment)],
            syntax_error: None,
        }
    }
}

impl Machine {
    /// Keeps `callback` as long as the machine, and gives its number.
    pub fn add_callback(&mut self, callback: Callback) -> usize {
        self.requests.callbacks.push(callback);
        self.requests.callbacks.len() - 1
    }

    /// From now on, a run that makes a request is stopped there. So only its transformers can
    /// affect the expander.
    #[cfg(feature = "cli")]
    pub fn refuse_requests(&mut self) {
        self.requests.refused = Some(0);
    }

    /// How many requests have been refused so far. The outcome of a run that adds to this means
    /// nothing.
    #[cfg(feature = "cli")]
    pub fn refused_requests(&self) -> usize {
        self.requests.refused.unwrap_or(0)
    }

    pub(super) fn serve(&mut self, arguments: &[Handle], place: Span) -> Answer {
        if let Some(refused) = &mut self.requests.refused {
            *refused += 1;
            // Any stop would do, since no handler can catch one.
            return Answer::Stop(Stop::Interrupt);
        }
        let served = Exhausted::catch(|| self.dispatch(arguments, place));
        match served.unwrap_or_else(|stop| Err(stopped(stop))) {
            Ok(value) => Answer::Return(value),
            Err(syntax::Error::Failed(failure)) => match failure.cause {
                Cause::Uncaught(payload) => Answer::Raise(payload),
                Cause::Stop(stop) => Answer::Stop(stop),
            },
            Err(syntax::Error::Syntax(error)) => {
                let message = self.rt.string(&error.message).into();
                let detail = error.detail.as_ref().map_or(Value::FALSE, |it| it.get(&self.rt));
                let condition = Condition::new(&self.rt, error.kind, message, Value::NIL)
                    .with_detail(&self.rt, detail);
                condition.set_place(&self.rt, error.span);
                let condition = self.rt.handle(condition.into());
                self.requests.syntax_error = Some((condition.clone(), error));
                Answer::Raise(condition)
            }
        }
    }

    fn dispatch(&mut self, arguments: &[Handle], place: Span) -> syntax::Result<Handle> {
        if let [number, rest @ ..] = arguments
            && let Some(number) = usize::from_value(number.get(&self.rt))
            && let Some(callback) = self.requests.callbacks.get(number).cloned()
        {
            return callback(self, rest);
        }
        let name = arguments.first().and_then(|name| name.get(&self.rt).as_symbol());
        match (name.map(|name| name.name(&self.rt)), arguments) {
            (Some("interaction-environment"), [_]) => Ok(self.current_module()),
            (Some("set-current-module"), [_, module]) => {
                self.expander.set_current_module(self.environment(module, "load")?);
                Ok(module.clone())
            }
            (Some("return-to-caller"), [_, held]) => {
                if let Some(script) = held.get(&self.rt).as_external::<RefCell<Option<Script>>>() {
                    script.borrow().iter().for_each(|it| self.expander.return_to_caller(it));
                }
                Ok(held.clone())
            }
            (Some("environment"), [_, sets]) => {
                let environment = self.expander.clone().environment(self, sets, place)?;
                Ok(self.rt.handle(self.rt.external(environment, EXTERNAL_BYTES)))
            }
            (Some("eval"), [_, datum, environment]) => {
                let environment = self.environment(environment, "eval")?;
                Ok(self.hold(self.expander.open_datum(&self.rt, datum, environment, place)?))
            }
            (Some("bound?"), [_, symbol, environment]) => self.is_top_bound(symbol, environment),
            (Some("value"), [_, symbol, environment]) => self.top_value(symbol, environment),
            (Some("setter"), [_, symbol, environment, defines]) => {
                self.top_setter(symbol, environment, defines.get(&self.rt).is_true())
            }
            (Some("find"), [_, name, asker]) => {
                let path = self.find_file(name, asker)?;
                Ok(self.rt.handle(self.rt.string(&path.to_string_lossy()).into()))
            }
            (Some("find-on-path"), [_, name]) => {
                // It is for the permission, since the name is not relative to the working folder.
                self.path(name)?;
                let name =
                    name.get(&self.rt).as_string().map(|it| it.to_string()).unwrap_or_default();
                let folders = self.expander.search_folders().borrow();
                let found = self.expander.sources().files().find_on_path(&name, &folders);
                let found = found.map(|path| self.rt.string(&path.to_string_lossy()).into());
                Ok(self.rt.handle(found.unwrap_or(Value::FALSE)))
            }
            (Some("load"), [_, path, environment, moves_caller]) => {
                let path = self.path(path)?;
                let source = self.expander.sources().add_file(&self.rt, path.as_ref(), place)?;
                let environment = self.environment(environment, "load")?;
                let mut script = self.expander.open_forms(&self.rt, &source, environment)?;
                script.moves_caller = moves_caller.get(&self.rt).is_true();
                Ok(self.hold(script))
            }
            (Some("search-folders"), [_]) => {
                let name = |folder: &PathBuf| self.rt.string(&folder.to_string_lossy()).into();
                let folders =
                    self.rt.list(self.expander.search_folders().borrow().iter().map(name));
                Ok(self.rt.handle(folders))
            }
            (Some("search-folders"), [_, folders]) => {
                let names = folders.get(&self.rt).cars().filter_map(Value::as_string);
                self.expander
                    .search_folders()
                    .replace(names.map(|it| it.to_string().into()).collect());
                Ok(self.rt.handle(Value::UNSPECIFIED))
            }
            (Some("fork"), [_, job, count]) => self.run_round(job, count),
            (Some("break"), [_]) => self.take_break(),
            (Some("next"), [_, script]) => self.next_thunk(script),
            _ => Err(self.raised(Raise::error(ErrorKind::Other, "unknown request", []))),
        }
    }

    fn current_module(&mut self) -> Handle {
        let (module, known) = (self.expander.current_module(), &mut self.requests.modules);
        let is_it = |held: &&Handle| held.get(&self.rt).as_external() == Some(&module);
        if let Some(held) = known.iter().find(is_it) {
            return held.clone();
        }
        let held = self.rt.handle(self.rt.external(module, EXTERNAL_BYTES));
        known.push(held.clone());
        held
    }

    fn hold(&self, script: Script) -> Handle {
        let script = self.expander.nest(script);
        self.rt.handle(self.rt.external(RefCell::new(Some(script)), EXTERNAL_BYTES))
    }

    /// `(thunk . last?)`, or `#f` when the script has nothing more.
    fn next_thunk(&mut self, held: &Handle) -> syntax::Result<Handle> {
        // The script is out of its object while it expands, since a macro may collect.
        let exchange = |rt: &Runtime, script| {
            held.get(rt).as_external::<RefCell<Option<Script>>>()?.replace(script)
        };
        if let Some(mut script) = exchange(&self.rt, None)
            && let Some(program) = self.next_program(&mut script)?
        {
            let (thunk, is_last) = (self.load(program)?, script.is_finished());
            exchange(&self.rt, (!is_last).then_some(script));
            return Ok(self.rt.handle(self.rt.cons(thunk.get(&self.rt), is_last.into())));
        }
        Ok(self.rt.handle(Value::FALSE))
    }

    pub(super) fn environment(&self, held: &Handle, who: &str) -> syntax::Result<&Environment> {
        let value = held.get(&self.rt);
        let wrong_type = || self.raised(Raise::wrong_type("an environment", value).by(who));
        value.as_external().ok_or_else(wrong_type)
    }

    fn path(&self, held: &Handle) -> syntax::Result<String> {
        let path = Str::check(held.get(&self.rt)).and_then(|path| self.rt.permitted_path(path));
        path.map_err(|raise| self.raised(raise.by("load")))
    }

    /// The file that `load` means by `name`. `asker` is the path of the file that is being loaded,
    /// or `#f` for the program's own.
    fn find_file(&self, name: &Handle, asker: &Handle) -> syntax::Result<PathBuf> {
        let name = self.path(name)?;
        let asker = match asker.get(&self.rt) {
            Value::FALSE => {
                self.expander.sources().get(self.form.source).and_then(|it| it.path.clone())
            }
            _ => Some(self.path(asker)?.into()),
        };
        let found = self.expander.sources().files().find_loaded(&name, asker.as_deref());
        Ok(found.unwrap_or_else(|| name.into()))
    }

    /// What a primitive would raise, as the error of a request or of the driver itself.
    pub fn raised<'h>(&'h self, raise: Raise<'h>) -> syntax::Error {
        let cause = match self.rt.signal(raise, Span::NONE) {
            Signal::Handle { payload, .. } | Signal::Uncaught(payload) => {
                Cause::Uncaught(self.rt.handle(payload))
            }
            Signal::Stop(stop) => Cause::Stop(stop),
        };
        Failure::at(Span::NONE, cause).into()
    }
}
