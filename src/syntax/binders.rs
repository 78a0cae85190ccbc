//! Where the user's text binds local variables, as the expander has found. Advice on a failed run
//! asks this long after the scopes themselves have gone.

use std::cell::RefCell;
use std::rc::Rc;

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

/// Those of one text. One may stand twice, if its form has been expanded twice.
#[derive(Debug, Default)]
pub struct Binders(RefCell<Vec<Binder>>);

impl Binders {
    /// `text_bytes` is the length of the text. It bounds the room that is taken, however often that
    /// is expanded.
    pub fn note(&self, binder: Binder, text_bytes: usize) {
        let mut all = self.0.borrow_mut();
        if all.len() == all.capacity() && all.len() > text_bytes / 8 {
            all.sort_by_key(|binder| binder.place.start);
            all.dedup_by_key(|binder| binder.place.start);
            let room = all.len();
            all.reserve(room);
        }
        all.push(binder);
    }

    pub fn all(&self) -> Vec<Binder> {
        self.0.borrow().clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expanding_a_text_again_and_again_takes_bounded_room() {
        let binders = Binders::default();
        for start in (0..10).cycle().take(10_000) {
            let place = Span { start, ..Span::NONE };
            binders.note(Binder { name: "x".into(), place, form: place, keyword: "let" }, 80);
        }
        let all = binders.all();
        assert!(all.len() <= 40);
        assert!((0..10).all(|start| all.iter().any(|binder| binder.place.start == start)));
    }
}
