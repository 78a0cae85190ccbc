//! The order in which the bodies of libraries run, and what follows when one does not end.
//!
//! Invariant: a body is handed out once, after those of all its imports have run to their ends. A
//! library whose body has failed is never passed over: it is read anew from its file, or refused.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Contents, Libraries, Library, Name};
use crate::runtime::heap::Lease;
use crate::runtime::{Runtime, Span, Value};
use crate::syntax::binding::{TopLevel, Variable};
use crate::syntax::core::{Program, deeper};
use crate::syntax::error::{Result, SyntaxError, malformed};

pub(super) struct Body {
    /// `None` once it has been handed out to be run.
    program: RefCell<Option<Program>>,
    span: Span,
    /// The program sets this to `#f` when it begins, and to `#t` when it ends.
    has_ended: Variable,
}

enum Progress {
    Done,
    Next(Program),
    /// This library's body has been handed out, and has not ended.
    Stuck(Name, Span),
}

impl Body {
    pub fn new(program: Program, has_ended: Variable) -> Body {
        Body { span: program[program.root].span, program: RefCell::new(Some(program)), has_ended }
    }

    /// That of a library whose forms have run one at a time.
    pub fn ended() -> Body {
        Body { span: Span::NONE, program: RefCell::default(), has_ended: Variable::local("ended") }
    }
}

impl Library {
    /// A body that the driver has taken only to look at counts as run.
    fn has_run(&self, rt: &Runtime) -> bool {
        let Contents::User { body, .. } = &self.contents else { return true };
        let is_under_way = |flag: &Lease| rt.cell(flag.cell()) == Value::FALSE;
        body.program.borrow().is_none() && !body.has_ended.global.as_ref().is_some_and(is_under_way)
    }
}

impl Libraries {
    /// The next body to run before code in `top`. The REPL goes on without a library that has
    /// failed, and tries it again when it is imported again.
    pub fn next_body(&self, rt: &Runtime, top: &TopLevel) -> Result<Option<Program>> {
        match self.advance(rt, top) {
            Progress::Next(program) => Ok(Some(program)),
            Progress::Stuck(name, span) if !top.is_interaction() => {
                Err(failed_before(&name, span).into())
            }
            Progress::Done | Progress::Stuck(..) => Ok(None),
        }
    }

    fn advance(&self, rt: &Runtime, top: &TopLevel) -> Progress {
        let (mut needs, mut progress, mut at) = (top.needs.borrow_mut(), Progress::Done, 0);
        while let Some(library) = needs.get(at) {
            let Contents::User { interface, body, .. } = &library.contents else { break };
            if library.has_run(rt) {
                needs.remove(at);
                continue;
            }
            match deeper(|| self.advance(rt, &interface.top)) {
                Progress::Done => match body.program.take() {
                    Some(program) => {
                        self.forget_ended(rt);
                        self.started.borrow_mut().push(library.clone());
                        if interface.top.is_interaction() {
                            self.current_module.replace(Some(interface.top.clone()));
                        }
                        return Progress::Next(program);
                    }
                    None => progress = Progress::Stuck(library.name.clone(), body.span),
                },
                next @ Progress::Next(_) => return next,
                stuck => progress = stuck,
            }
            if !top.is_interaction() {
                break;
            }
            at += 1;
        }
        progress
    }

    /// Stops `top` from waiting for the failed libraries that `latest` has replaced.
    pub(super) fn give_up_on_earlier(&self, rt: &Runtime, top: &TopLevel, latest: &Rc<Library>) {
        let mut needs = top.needs.take();
        needs.retain(|it| {
            it.name != latest.name || Rc::ptr_eq(it, latest) || !self.has_failed(rt, it)
        });
        top.needs.replace(needs);
    }

    /// It also forgets a library that has failed, once nothing else can ask about it.
    fn forget_ended(&self, rt: &Runtime) {
        self.started.borrow_mut().retain(|it| Rc::strong_count(it) > 1 && !it.has_run(rt));
    }

    /// Whether its body, or that of a library which it waits for, has begun and not ended.
    pub(super) fn has_failed(&self, rt: &Runtime, library: &Rc<Library>) -> bool {
        self.forget_ended(rt);
        let started = self.started.borrow();
        let (mut pending, mut seen) = (vec![library.clone()], FxHashSet::default());
        while let Some(next) = pending.pop().filter(|_| !started.is_empty()) {
            if started.iter().any(|other| Rc::ptr_eq(other, &next)) {
                return true;
            }
            if let Some(top) = next.users_top().filter(|_| seen.insert(Rc::as_ptr(&next))) {
                pending.extend(top.needs.borrow().iter().cloned());
            }
        }
        false
    }
}

pub(super) fn failed_before(name: &Name, place: Span) -> SyntaxError {
    malformed(place, format!("{name} cannot be used: a body that it needs has not run to its end"))
        .with_help("mend the error that came before, and define the library again")
}
