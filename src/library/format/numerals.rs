//! Integers in English words and in Roman numerals.
//!
//! Each table is one string, since an array of strings would have to be relocated at every start.

use super::Flavour;

const BELOW_TWENTY: &str = "zero one two three four five six seven eight nine ten eleven twelve \
    thirteen fourteen fifteen sixteen seventeen eighteen nineteen";
const TENS_FROM_TWENTY: &str = "twenty thirty forty fifty sixty seventy eighty ninety";
const POWERS_OF_THOUSAND: &str = "thousand million billion trillion quadrillion quintillion \
    sextillion septillion octillion nonillion decillion undecillion duodecillion tredecillion \
    quattuordecillion quindecillion sexdecillion septendecillion octodecillion novemdecillion \
    vigintillion";
const IRREGULAR_ORDINALS: &str =
    "one:first two:second three:third five:fifth eight:eighth nine:ninth twelve:twelfth ty:tieth";

fn word(table: &'static str, at: usize) -> &'static str {
    table.split(' ').nth(at).expect("the table has that word")
}

/// The words for a number below 2,000, which counts by hundreds.
fn small(n: usize) -> String {
    let (first, joint, rest) = match n {
        ..20 => return word(BELOW_TWENTY, n).into(),
        20..100 => (word(TENS_FROM_TWENTY, n / 10 - 2).into(), '-', n % 10),
        _ => (small(n / 100) + " hundred", ' ', n % 100),
    };
    if rest == 0 { first } else { format!("{first}{joint}{}", small(rest)) }
}

/// The words for the integer with this decimal text, unless it is too large to have any.
pub fn cardinal(integer: &str, flavour: Flavour) -> Option<String> {
    let digits = integer.trim_start_matches('-');
    let most_groups =
        if flavour == Flavour::Chez { 3 } else { POWERS_OF_THOUSAND.split(' ').count() + 1 };
    if digits.len() > 3 * most_groups {
        return None;
    }
    let value = |group: &[u8]| group.iter().fold(0, |n, digit| 10 * n + usize::from(digit - b'0'));
    let mut groups: Vec<usize> = digits.as_bytes().rchunks(3).map(value).collect();
    // Chez says "twelve hundred".
    if let (Flavour::Chez, [units @ (100..), thousands @ 1, ..]) = (flavour, &mut groups[..]) {
        (*units, *thousands) = (*units + 1000, 0);
    }
    let name = |(power, &group): (usize, &usize)| match power {
        0 => small(group),
        _ => format!("{} {}", small(group), word(POWERS_OF_THOUSAND, power - 1)),
    };
    let spoken = groups.iter().enumerate().rev().filter(|&(_, &group)| group > 0 || digits == "0");
    let words: Vec<String> = spoken.map(name).collect();
    let sign = if digits.len() < integer.len() { "minus " } else { "" };
    Some(sign.to_owned() + &words.join(if flavour == Flavour::Guile { ", " } else { " " }))
}

/// The ordinal for a cardinal in words or in digits.
pub fn ordinal(mut cardinal: String, flavour: Flavour) -> String {
    if let [.., tens, units @ b'0'..=b'9'] = *cardinal.as_bytes() {
        let suffix = match (tens, units) {
            (b'1', _) | (_, b'0' | b'4'..) => "th",
            (_, b'1') => "st",
            (_, b'2') => "nd",
            _ => "rd",
        };
        return cardinal + suffix;
    }
    // Guile has no comma before a last group that is below a hundred.
    if flavour == Flavour::Guile
        && let Some(comma) = cardinal.rfind(',')
        && !cardinal[comma + 2..].contains(' ')
    {
        cardinal.remove(comma);
    }
    let mut irregular = IRREGULAR_ORDINALS.split(' ').filter_map(|entry| entry.split_once(':'));
    let replaced =
        irregular.find_map(|(end, new)| Some(cardinal.strip_suffix(end)?.to_owned() + new));
    replaced.unwrap_or(cardinal + "th")
}

/// `subtracts` says whether four is IV, or IIII as of old.
pub fn roman(n: usize, subtracts: bool) -> String {
    let mut text = "M".repeat(n / 1000);
    for (unit, [one, five, ten]) in [(100, *b"CDM"), (10, *b"XLC"), (1, *b"IVX")] {
        let letters = match n / unit % 10 {
            4 if subtracts => vec![one, five],
            9 if subtracts => vec![one, ten],
            digit => [vec![five; digit / 5], vec![one; digit % 5]].concat(),
        };
        text.extend(letters.into_iter().map(char::from));
    }
    text
}
