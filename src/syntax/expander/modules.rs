//! Which of Guile's modules a script is in, and which is the current one.
//!
//! Invariant: the current module is that of the top-level form that is running, wherever the
//! procedure that asks was defined. The last module of a program is the interaction environment.

use std::rc::Rc;

use super::{Environment, Expander, Script};
use crate::runtime::{Dialect, Runtime};
use crate::syntax::binding::TopLevel;
use crate::syntax::libraries::{Name, Section, declared_module};

impl Script {
    /// The top level of its next form.
    pub(super) fn next_top(&self) -> &Rc<TopLevel> {
        self.section.as_ref().map_or(&self.top, |section| &section.top)
    }

    /// The name in the last `define-module` that is still to come.
    fn last_module(&self) -> Option<Name> {
        self.forms.iter().find_map(declared_module)
    }

    /// Goes on in a module that has had other forms before.
    fn reenter(&mut self, section: Section) {
        section.top.survey.borrow_mut().add(&self.forms);
        section.top.survey.borrow_mut().is_open = true;
        self.section = Some(section);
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
        let own = script.section.as_ref().map(|section| &section.top);
        self.0.libraries.current_module.replace(own.or(script.caller.as_ref()).cloned());
    }

    /// Makes the module of its caller current again, when `script` is left before its end.
    pub fn return_to_caller(&self, script: &Script) {
        self.0.libraries.current_module.replace(script.caller.clone());
    }

    fn end_section(&self, script: &mut Script) {
        if let Some(section) = script.section.take() {
            section.end(&self.0);
        }
    }

    /// Comes after the last form of `script` has run.
    pub(super) fn finish(&self, script: &mut Script) {
        match &script.section {
            Some(section) if script.moves_caller => {
                self.0.libraries.module_for_caller.replace(Some(section.name.clone()));
            }
            _ => self.return_to_caller(script),
        }
        self.end_section(script);
    }

    /// Moves `script` to the module in which `primitive-load` has left its latest form, if any.
    pub(super) fn follow_loaded_file(&self, script: &mut Script) {
        let pending = &self.0.libraries.module_for_caller;
        let section = pending.borrow().as_ref().and_then(|name| Section::again(&self.0, name));
        let Some(section) = section else { return };
        let is_current = Rc::ptr_eq(&self.current_module().0, &section.top);
        // A script that was asked for after the file had ended is not the one that loaded it.
        if is_current && script.caller.as_ref().is_some_and(|it| Rc::ptr_eq(it, &section.top)) {
            return;
        }
        pending.take();
        if is_current && script.top.is_interaction() {
            self.end_section(script);
            script.reenter(section);
        }
    }

    /// Moves `script` to the module that its next form declares, if any.
    pub(super) fn follow_header(&self, rt: &Runtime, script: &mut Script) {
        let Some((header, rest)) = script.forms.split_last() else { return };
        let Some(name) = declared_module(header).filter(|_| script.top.is_interaction()) else {
            return;
        };
        // A header that is typed or evaluated by itself names the top level that it stands in.
        if rest.is_empty() && script.section.is_none() {
            return;
        }
        let span = header.span;
        self.end_section(script);
        if script.top.module_names.borrow().contains(&name) || name == Name::from_path("guile-user")
        {
            return;
        }
        if let Some(section) = Section::again(&self.0, &name) {
            return script.reenter(section);
        }
        let is_programs_own =
            script.caller.is_none() && script.last_module().as_ref() == Some(&name);
        if !is_programs_own {
            let section = Section::first(&self.0, rt, name.clone());
            section.top.survey.replace(script.top.survey.borrow().clone());
            section.top.dialect.set(Some(Dialect::Guile));
            section.top.text.set(span);
            script.section = Some(section);
        }
        self.0.libraries.open_running_module(name, script.next_top(), script.forms.iter().rev());
    }
}
