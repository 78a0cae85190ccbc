//! Which of Guile's modules a script is in, and which is the current one.
//!
//! Invariant: the current module is that of the top-level form that is running, wherever the
//! procedure that asks was defined. The last module of a program is the interaction environment.

use std::rc::Rc;

use super::{Environment, Expander, Script};
use crate::runtime::{Dialect, Runtime};
use crate::syntax::binding::TopLevel;
use crate::syntax::libraries::{Name, Visit, declared_module};

impl Script {
    /// The top level of its next form.
    pub(super) fn next_top(&self) -> &Rc<TopLevel> {
        self.visit.as_ref().map_or(&self.top, |visit| &visit.top)
    }
}

impl Expander {
    /// What `(interaction-environment)` and Guile's `(current-module)` give.
    pub fn current_module(&self) -> Environment {
        let module = self.0.libraries.current_module.borrow().clone();
        module.map_or_else(|| self.interaction_environment(), Environment)
    }

    pub fn set_current_module(&self, Environment(top): &Environment) {
        self.0.libraries.current_module.replace(Some(top.clone()));
    }

    /// Marks `script` as one that running code has asked for, in the module that is current now.
    pub fn nest(&self, script: Script) -> Script {
        Script { caller: Some(self.current_module().0), ..script }
    }

    pub(super) fn make_current(&self, script: &Script) {
        let visited = script.visit.as_ref().map(|visit| &visit.top);
        self.0.libraries.current_module.replace(visited.or(script.caller.as_ref()).cloned());
    }

    pub(super) fn leave_module(&self, script: &mut Script) {
        if let Some(visit) = script.visit.take() {
            visit.end(&self.0);
        }
    }

    /// Moves `script` to the module that its next form declares, if any.
    pub(super) fn follow_header(&self, rt: &Runtime, script: &mut Script) {
        let Some((header, rest)) = script.forms.split_last() else { return };
        let Some(name) = declared_module(header).filter(|_| script.top.is_interaction()) else {
            return;
        };
        // A header that is typed or evaluated by itself names the top level that it stands in.
        if rest.is_empty() && script.visit.is_none() {
            return;
        }
        let is_last = rest.iter().find_map(declared_module).is_none_or(|last| last == name);
        let (span, is_loaded) = (header.span, script.caller.is_some());
        self.leave_module(script);
        if script.top.module_names.borrow().contains(&name) || name == Name::from_path("guile-user")
        {
            return;
        }
        if let Some(visit) = Visit::again(&self.0, &name) {
            let mut survey = visit.top.survey.borrow_mut();
            survey.add(&script.forms);
            survey.is_open = true;
            drop(survey);
            script.visit = Some(visit);
        } else if is_loaded || !is_last {
            let visit = Visit::first(&self.0, rt, name);
            visit.top.survey.replace(script.top.survey.borrow().clone());
            visit.top.dialect.set(Some(Dialect::Guile));
            visit.top.text.set(span);
            script.visit = Some(visit);
        }
    }
}
