//! Cuts the text of any of the languages into tokens, and walks over them.
//!
//! A token is only its text: cutting never fails, and a stray character is a token that no parser
//! expects. The empty token marks the end.

use dashu_int::IBig;

use super::Parsed;
use crate::ladder::language::Language;
use crate::ladder::problem::Problem;
use crate::ladder::term::{Name, Place};

pub struct Tokens<'a> {
    pub language: Language,
    text: &'a str,
    places: Vec<Place>,
    /// For each `(` that is closed, the number of its `)`.
    closers: Vec<Option<usize>>,
    next: usize,
}

pub fn integer(word: &str) -> Option<IBig> {
    is_integer(word).then(|| word.parse().ok())?
}

fn is_integer(word: &str) -> bool {
    let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn is_variable(word: &str, language: Language) -> bool {
    let starts_well = word.starts_with(|first: char| match language {
        Language::J => is_j_constituent(first) && advice(word, language).is_none(),
        Language::Stack => !"#;".contains(first) && !first.is_control(),
        _ => is_letter(first),
    });
    starts_well
        && token_length(word, language) == word.len()
        && !is_integer(word)
        && !language.reserves(word)
}

/// What to tell someone who has written `word`, which other languages have and this one lacks.
fn advice(word: &str, language: Language) -> Option<String> {
    let is_fraction = word.split_once('/').is_some_and(|(n, d)| is_integer(n) && is_integer(d));
    let is_decimal = word.contains(|c: char| c.is_ascii_digit()) && word.parse::<f64>().is_ok();
    let name = language.name();
    match word {
        "#t" | "#true" | "#f" | "#false" => {
            Some(format!("{name}'s booleans are `true` and `false`"))
        }
        _ if is_integer(word) => None,
        _ if is_fraction || is_decimal => Some(format!("{name} has only integers")),
        _ if word.starts_with(['"', '\'']) || word.starts_with("#\\") => {
            Some(format!("{name}'s only data are integers and booleans"))
        }
        _ => None,
    }
}

fn is_j_constituent(c: char) -> bool {
    !c.is_whitespace() && !c.is_control() && !"()[];".contains(c)
}

fn is_letter(c: char) -> bool {
    (c.is_alphabetic() && c != 'λ') || c == '_'
}

/// The length of the token that `text` starts with.
fn token_length(text: &str, language: Language) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    let run = |belongs: &dyn Fn(char, &str) -> bool| {
        let mut later = text.char_indices().skip(1);
        later
            .find(|&(at, c)| !belongs(c, &text[at + c.len_utf8()..]))
            .map_or(text.len(), |(at, _)| at)
    };
    let in_word = |c: char| is_letter(c) || c.is_ascii_digit() || c == '\'';
    let starts_with_digit = |rest: &str| rest.starts_with(|c: char| c.is_ascii_digit());
    // `1.5` is one token, so that its error can say what is wrong with it.
    let in_number = |c: char, rest: &str| in_word(c) || (c == '.' && starts_with_digit(rest));
    let digit_follows = starts_with_digit(&text[first.len_utf8()..]);
    match language {
        Language::J if is_j_constituent(first) => run(&|c, _| is_j_constituent(c)),
        Language::J => first.len_utf8(),
        Language::Stack if first == ';' => 1,
        Language::Stack => run(&|c, _| !c.is_whitespace() && !c.is_control() && !"#;".contains(c)),
        Language::Eopl if first == '-' && digit_follows => run(&in_number),
        _ if first.is_ascii_digit() => run(&in_number),
        Language::Eopl if is_letter(first) => {
            run(&|c, rest| in_word(c) || c == '?' || (c == '-' && rest.starts_with(is_letter)))
        }
        _ if text.strip_prefix("call/cc").is_some_and(|rest| !rest.starts_with(in_word)) => 7,
        _ if is_letter(first) => run(&|c, _| in_word(c)),
        _ if ["->", "<=", ">=", ":="].iter().any(|symbol| text.starts_with(symbol)) => 2,
        _ => first.len_utf8(),
    }
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, language: Language) -> Self {
        let comment = if language == Language::J { ';' } else { '#' };
        let (mut places, mut closers, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let mut rest = text.trim_start_matches('\u{feff}').trim_start();
        while !rest.is_empty() {
            let start = text.len() - rest.len();
            let length = if rest.starts_with(comment) || start == 0 && rest.starts_with("#!") {
                rest.find('\n').unwrap_or(rest.len())
            } else {
                let length = token_length(rest, language);
                if rest.starts_with('(') {
                    open.push(places.len());
                } else if let Some(opener) = open.pop_if(|_| rest.starts_with(')')) {
                    closers[opener] = Some(places.len());
                }
                places.push(Place { start, end: start + length });
                closers.push(None);
                length
            };
            rest = rest[length..].trim_start();
        }
        Tokens { language, text, places, closers, next: 0 }
    }

    fn place_of(&self, number: usize) -> Place {
        let end = self.places.last().map_or(0, |last| last.end);
        self.places.get(number).copied().unwrap_or(Place { start: end, end })
    }

    /// The place of the next token.
    pub fn place(&self) -> Place {
        self.place_of(self.next)
    }

    /// From `first` to the last token taken.
    pub fn since(&self, first: Place) -> Place {
        Place { start: first.start, end: self.place_of(self.next.saturating_sub(1)).end }
    }

    pub fn peek(&self) -> &'a str {
        self.look_ahead(0)
    }

    pub fn look_ahead(&self, distance: usize) -> &'a str {
        let place = self.place_of(self.next + distance);
        &self.text[place.start..place.end]
    }

    /// If a `(` comes next, the token after its `)`.
    pub fn after_group(&self) -> Option<&'a str> {
        let closer = (*self.closers.get(self.next)?)?;
        Some(self.look_ahead(closer + 1 - self.next))
    }

    /// The tokens that are still to come.
    pub fn rest(&self) -> impl DoubleEndedIterator<Item = &'a str> {
        self.places.iter().skip(self.next).map(|place| &self.text[place.start..place.end])
    }

    /// The number of the line that `place` starts on.
    pub fn line_of(&self, place: Place) -> usize {
        1 + self.text[..place.start].matches('\n').count()
    }

    /// Whether nothing stands between the next token and the one after it.
    pub fn touches_following(&self) -> bool {
        self.place().end == self.place_of(self.next + 1).start
    }

    pub fn at_end(&self) -> bool {
        self.next >= self.places.len()
    }

    pub fn at_variable(&self) -> bool {
        is_variable(self.peek(), self.language)
    }

    pub fn advance(&mut self) -> Place {
        self.next += 1;
        self.place_of(self.next - 1)
    }

    /// Takes the next token if it is `token`.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.peek() == token;
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn variable(&mut self) -> Parsed<Name> {
        if !self.at_variable() {
            return Err(self.expected("a variable"));
        }
        let name = self.peek().into();
        self.advance();
        Ok(name)
    }

    pub fn expected(&self, wanted: &str) -> Problem {
        let found = match self.peek() {
            "" => "the end of the program".to_string(),
            token if token.contains(char::is_control) => format!("`{}`", token.escape_debug()),
            token => format!("`{token}`"),
        };
        let problem = Problem::new(format!("expected {wanted}, found {found}"), self.place());
        Problem { help: advice(self.peek(), self.language), ..problem }
    }
}
