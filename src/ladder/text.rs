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
}

impl From<String> for Text {
    fn from(string: String) -> Text {
        Text { string, mark: None }
    }
}

impl Text {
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
        }
        self
    }
}

/// Joins as many of `items` as there is room for.
pub fn listed(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    let mut text = String::new();
    for (index, item) in items.into_iter().enumerate() {
        text += if index == 0 { "" } else { separator };
        if text.len() > ROOM {
            return text + "…";
        }
        text += &item;
    }
    text
}
