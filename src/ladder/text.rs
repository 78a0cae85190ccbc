//! The text that a state is shown as.
//!
//! Substitution shares subterms, so a term's text can be exponentially longer than the run that
//! made it. A trace therefore prints within [`ROOM`], and ends what does not fit with `…`.

use std::ops::Range;

/// The bytes that one part of a state may take in a trace.
pub const ROOM: usize = 10_000;

/// Text with perhaps one stretch marked: the redex, or the hole.
#[derive(Clone, Default)]
pub struct Text {
    pub string: String,
    pub mark: Option<Range<usize>>,
    /// The stretches that a step adds or removes whole, such as the frames of a stack.
    pub items: Vec<Range<usize>>,
}

impl From<String> for Text {
    fn from(string: String) -> Text {
        Text { string, ..Text::default() }
    }
}

impl Text {
    /// Text that is a single item.
    pub fn whole(string: String) -> Text {
        Text::list("", [string], "", "")
    }

    /// As many of `items` as there is room for, between `open` and `close`.
    pub fn list(
        open: &str,
        items: impl IntoIterator<Item = String>,
        separator: &str,
        close: &str,
    ) -> Text {
        let mut text = Text::from(open.to_string());
        for (index, item) in items.into_iter().enumerate() {
            text.string += if index == 0 { "" } else { separator };
            if text.string.len() > ROOM {
                text.string += "…";
                break;
            }
            text.items.push(text.string.len()..text.string.len() + item.len());
            text.string += &item;
        }
        text.string += close;
        text
    }

    /// An environment: `{x ↦ 1, y ↦ 2}`, or `∅`.
    pub fn bindings(bindings: impl IntoIterator<Item = String>) -> Text {
        let text = Text::list("{", bindings, ", ", "}");
        if text.items.is_empty() { Text::whole("∅".to_string()) } else { text }
    }

    /// `kif(a, b, kapp(…, kret))`, from its frames, each up to where the rest of it goes.
    pub fn continuation(frames: impl Iterator<Item = String>) -> Text {
        let mut open = 0;
        let frames = frames.inspect(|_| open += 1).chain(["kret".to_string()]);
        let mut text = Text::list("", frames, ", ", "");
        text.string += &")".repeat(open);
        text
    }

    pub fn append(&mut self, other: &Text) {
        let offset = self.string.len();
        self.string += &other.string;
        let shifted = other.mark.as_ref().map(|mark| mark.start + offset..mark.end + offset);
        self.mark = self.mark.take().or(shifted);
    }

    /// What stands before the mark, in it, and after it.
    pub fn pieces(&self) -> [&str; 3] {
        let mark = self.mark.clone().unwrap_or(self.string.len()..self.string.len());
        [&self.string[..mark.start], &self.string[mark.clone()], &self.string[mark.end..]]
    }

    /// No longer than `room` bytes and an ellipsis.
    pub fn shortened(mut self, room: usize) -> Text {
        if self.string.len() > room {
            let end = self.string.floor_char_boundary(room);
            self.string.replace_range(end.., "…");
            self.mark = self.mark.filter(|m| m.start < end).map(|m| m.start..m.end.min(end));
            self.items.retain(|item| item.start < end);
            self.items.iter_mut().for_each(|item| item.end = item.end.min(end));
        }
        self
    }
}

/// Joins as many of `items` as there is room for.
pub fn listed(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    Text::list("", items, separator, "").string
}
