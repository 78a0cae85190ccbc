//! Where the user's text binds local variables, as the expander has found. Advice on a failed run
//! asks this long after the scopes themselves have gone.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::runtime::Span;

#[derive(Clone, Debug)]
pub struct Binder {
    pub name: Rc<str>,
    /// Where the name stands.
    pub place: Span,
    /// The form that binds it, and the name of that special form. For a definition, it is the form
    /// around the body.
    pub form: Span,
    pub keyword: &'static str,
}

impl Binder {
    /// Whether `place`, in the same text, lies in the form.
    pub fn surrounds(&self, place: Span) -> bool {
        self.form.start <= place.start && place.end <= self.form.end
    }
}

/// Those of one text, by their offsets, so that expanding it again takes no more room.
#[derive(Debug, Default)]
pub struct Binders(RefCell<FxHashMap<u32, Binder>>);

impl Binders {
    pub fn note(&self, binder: Binder) {
        self.0.borrow_mut().insert(binder.place.start, binder);
    }

    pub fn all(&self) -> Vec<Binder> {
        self.0.borrow().values().cloned().collect()
    }
}
