//! Bare continuations, as far as prompts need to look into them.
//!
//! Invariant: on either engine, a continuation is an object whose first word is the rest of it, or
//! `#f` where the run ends.

use kont_abi::object::{self, Kind};
use kont_abi::word::{self, Word};

use super::Value;

#[derive(Clone, Copy)]
pub struct Continuation<'h>(Value<'h>);

impl Continuation<'_> {
    fn rest(self) -> *mut Word {
        self.0.address().wrapping_add(1)
    }

    /// Whether nothing follows its first frames.
    pub fn is_detached(self) -> bool {
        // SAFETY: `as_continuation` has tested that the word exists.
        unsafe { *self.rest() == word::FALSE }
    }

    /// Lets go of all that follows its first frames.
    ///
    /// No engine can be misled by this, even if a live run shares those frames. An engine tests for
    /// `#f` each time that it follows the rest, and no frame points into the frames of its callers.
    /// So the worst that a wrong cut can do is to end a run early.
    pub fn detach(self) {
        // SAFETY: as above. Both engines take `#f` there, and it needs no barrier.
        unsafe { *self.rest() = word::FALSE }
    }
}

impl<'h> Value<'h> {
    #[inline]
    pub fn as_continuation(self) -> Option<Continuation<'h>> {
        let is_one = matches!(self.kind(), Some(Kind::Frames | Kind::Oracle));
        // SAFETY: an object of any kind starts with its header.
        (is_one && object::payload_words(unsafe { *self.address() }) > 0)
            .then_some(Continuation(self))
    }

    /// For the value of the register of prompts: the continuation outside each prompt, the
    /// innermost first. A prompt is a record that starts with that and with the next prompt.
    pub fn outside_prompts(self) -> impl Iterator<Item = Value<'h>> {
        let fields = |prompt: Value<'h>| prompt.as_fields(Kind::Record);
        std::iter::successors(fields(self), move |prompt| fields(prompt.get(1)))
            .map(|prompt| prompt.get(0))
    }
}
