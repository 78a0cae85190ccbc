//! Contexts: terms with one hole, kept as the frames between the hole and the root.

use super::shared::List;
use super::term::{Kind, Place, Term};

/// One level of a context: `form`, with a hole for one of its subterms.
#[derive(Clone)]
pub struct Frame {
    pub form: Term,
    /// What now stands to the left of the hole. To its right stand the subterms of `form`.
    pub before: Vec<Term>,
}

impl Frame {
    /// `form` with a hole for its subterm number `child`.
    pub fn around(form: &Term, child: usize) -> Frame {
        let before = form.children().into_iter().take(child).cloned().collect();
        Frame { form: form.clone(), before }
    }

    pub fn after(&self) -> impl Iterator<Item = &Term> {
        self.form.children().into_iter().skip(self.before.len() + 1)
    }

    /// Puts `value` in the hole, and moves the hole to the next subterm, if there is one.
    pub fn advance(&self, value: &Term) -> Option<(&Term, Frame)> {
        Some((self.after().next()?, Frame { form: self.form.clone(), before: self.up_to(value) }))
    }

    /// What stands to the left of the hole, and then `value`.
    pub fn up_to(&self, value: &Term) -> Vec<Term> {
        self.before.iter().chain([value]).cloned().collect()
    }

    pub fn fill(&self, term: Term) -> Term {
        match self.form.kind() {
            Kind::Thunk(_) => term,
            _ => {
                let before = self.before.iter().cloned();
                self.form.with_children(before.chain([term]).chain(self.after().cloned()))
            }
        }
    }
}

/// Innermost frame first.
pub type Context = List<Frame>;

impl Context {
    /// `E[term]`.
    pub fn fill(&self, term: Term) -> Term {
        self.iter().fold(term, |inner, frame| frame.fill(inner))
    }

    pub fn to_term(&self) -> Term {
        self.fill(Kind::Hole.made_up())
    }

    /// What a machine works on that has `control` in this context: a value goes to its form.
    pub fn place_of(&self, control: &Term) -> Place {
        match self.pop() {
            Some((frame, _)) if control.is_value() => frame.form.place(),
            _ => control.place(),
        }
    }

    /// The way down to the hole, as subterm numbers: from the root, or from the thunk that it is in.
    pub fn path(&self) -> Vec<usize> {
        let inside = self.iter().take_while(|frame| !matches!(frame.form.kind(), Kind::Thunk(_)));
        let mut path: Vec<_> = inside.map(|frame| frame.before.len()).collect();
        path.reverse();
        path
    }
}
