//! What a step has changed in one part of a state: the stretch that it took, and the stretch that
//! it left in its stead.

use std::ops::Range;

use super::{State, Text};
use crate::ladder::text::ROOM;

/// A range of the text before the step, and one of the text after it. Either may be empty.
type Change = [Range<usize>; 2];

/// For each part of `after`: its change since `before`, if it has one.
pub fn changes(before: &State, after: &State) -> Vec<Option<Change>> {
    let change = |(name, new): &(String, Text)| {
        let (number, (_, old)) = before.parts().enumerate().find(|(_, part)| part.0 == *name)?;
        // A term may step to itself. An aside that stays the same has sat this step out.
        let is_register = number < before.registers.len();
        Some(match &old.mark {
            Some(redex) if is_register || old.string != new.string => {
                contraction(&old.string, redex, &new.string)
            }
            _ if old.string == new.string => return None,
            _ if old.items.is_empty() && new.items.is_empty() => words(&old.string, &new.string),
            _ => items(old, new),
        })
    };
    after.parts().map(change).collect()
}

/// How many bytes two sequences of characters start with in common.
fn common(one: impl Iterator<Item = char>, other: impl Iterator<Item = char>) -> usize {
    one.zip(other).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()
}

/// The result of a redex is what stands in the same context afterwards.
fn contraction(old: &str, redex: &Range<usize>, new: &str) -> Change {
    let (left, right) = (&old[..redex.start], &old[redex.end..]);
    let fits = |left: &str, right: &str| {
        let result = new.strip_prefix(left)?.strip_suffix(right)?;
        Some(left.len()..left.len() + result.len())
    };
    // The result may not need the parentheses that the redex had.
    let bare = || fits(left.strip_suffix('(')?, right.strip_prefix(')')?);
    let result = fits(left, right).or_else(bare).unwrap_or_else(|| {
        // The context has changed too: a command has ended, or a continuation has replaced it.
        let start = common(left.chars(), new.chars());
        let end = new.len() - common(right.chars().rev(), new[start..].chars().rev());
        if end == start { start..end } else { whole_words(new, start..end) }
    });
    [redex.clone(), result]
}

fn is_in_word(c: char) -> bool {
    !c.is_whitespace() && !"()[]{}⟨⟩⟦⟧,;".contains(c)
}

fn whole_words(text: &str, range: Range<usize>) -> Range<usize> {
    let start = text[..range.start].trim_end_matches(is_in_word).len();
    start..text.len() - text[range.end..].trim_start_matches(is_in_word).len()
}

/// What lies between the words that both texts start with and those that both end with.
fn words(old: &str, new: &str) -> Change {
    let start = common(old.chars(), new.chars());
    let end = common(old[start..].chars().rev(), new[start..].chars().rev());
    [old, new].map(|text| whole_words(text, start..text.len() - end))
}

/// What lies between the items that both texts end with and those that both start with.
fn items(old: &Text, new: &Text) -> Change {
    let [before, after] = [old, new]
        .map(|text| text.items.iter().map(|item| &text.string[item.clone()]).collect::<Vec<_>>());
    if [old, new].iter().any(|text| text.string.len() > ROOM) {
        return tops(old, new, &before, &after);
    }
    let last = before.iter().rev().zip(after.iter().rev()).take_while(|(a, b)| a == b).count();
    let pairs = before[..before.len() - last].iter().zip(&after[..after.len() - last]);
    let first = pairs.take_while(|(a, b)| a == b).count();
    [old, new].map(|text| stretch(&text.items[first..text.items.len() - last]))
}

/// For stacks whose bottoms did not fit: the fewest items on top of each, below which they agree.
fn tops(old: &Text, new: &Text, before: &[&str], after: &[&str]) -> Change {
    const MOST: usize = 4;
    let agree = |&(popped, pushed): &(usize, usize)| {
        // The last item of either may be cut short.
        let pairs = || before.iter().skip(popped).zip(after.iter().skip(pushed));
        pairs().count() > 0 && pairs().all(|(a, b)| a.starts_with(b) || b.starts_with(a))
    };
    let mut counts = (0..=MOST).flat_map(|sum| (0..=sum).map(move |popped| (popped, sum - popped)));
    let (popped, pushed) = counts.find(agree).unwrap_or((before.len(), after.len()));
    [stretch(&old.items[..popped]), stretch(&new.items[..pushed])]
}

fn stretch(items: &[Range<usize>]) -> Range<usize> {
    items.first().zip(items.last()).map_or(0..0, |(first, last)| first.start..last.end)
}
