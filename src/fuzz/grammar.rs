//! The notation in which generators are written: typed rules whose templates are Scheme text with
//! holes. `docs/fuzzing.md` defines it.
//!
//! Invariant: in a grammar that has parsed, some rule could fill each hole.

use rustc_hash::{FxHashMap, FxHashSet};

use super::oracle::MAX_FUEL;

/// Everything that kont has, with its edges. Each file is a topic, and starts with a feature.
pub const SCHEME: &str = concat!(
    include_str!("grammars/core.grammar"),
    include_str!("grammars/numbers.grammar"),
    include_str!("grammars/edges.grammar"),
    include_str!("grammars/data.grammar"),
    include_str!("grammars/frames.grammar"),
    include_str!("grammars/loops.grammar"),
    include_str!("grammars/memory.grammar"),
    include_str!("grammars/procedures.grammar"),
    include_str!("grammars/control.grammar"),
    include_str!("grammars/sizes.grammar"),
    include_str!("grammars/dialects.grammar"),
    include_str!("grammars/libraries.grammar"),
    include_str!("grammars/foreign.grammar"),
    include_str!("grammars/parallel.grammar"),
);
/// Only programs whose output that standard fixes.
pub const R7RS: &str =
    concat!(include_str!("grammars/portable.grammar"), include_str!("grammars/r7rs.grammar"));
pub const R6RS: &str =
    concat!(include_str!("grammars/portable.grammar"), include_str!("grammars/r6rs.grammar"));

/// The type whose holes are filled from the primitive table, not by rules.
pub const PRIMITIVE: &str = "primitive";
const MAX_REPEATS: usize = 1000;
/// The walks over a template recurse.
const MAX_NESTED_REPEATS: usize = 8;

#[derive(Default)]
pub struct Grammar {
    pub features: Vec<Feature>,
    /// The heads of the types that have values, which alone a lone type variable matches.
    values: FxHashSet<String>,
    /// By the head of their type, which is empty for a lone variable.
    rules: FxHashMap<String, Rules>,
}

#[derive(Default)]
pub struct Rules {
    /// For holes that have size left.
    pub branches: Vec<Rule>,
    pub leaves: Vec<Rule>,
}

impl Rules {
    pub fn all(&self) -> impl Iterator<Item = &Rule> {
        self.branches.iter().chain(&self.leaves)
    }
}

/// Rules that each seed switches on or off together.
pub struct Feature {
    /// In percent.
    pub chance: usize,
    /// The steps that its programs may take, if that is more than usual.
    pub fuel: u64,
}

pub struct Rule {
    pub feature: usize,
    pub weight: usize,
    pub makes: Pattern,
    /// Variables that must be in scope.
    pub needs: Vec<Binding>,
    /// Type variables, each with the type whose text it takes.
    pub draws: Vec<(char, String)>,
    is_leaf: bool,
    pub template: Vec<Piece>,
}

impl Rule {
    /// The leaves for any type are the uses of variables.
    pub fn is_use(&self) -> bool {
        self.is_leaf && self.makes.prefix.is_empty()
    }

    pub fn has_holes(&self) -> bool {
        self.template.iter().any(|piece| matches!(piece, Piece::Hole { .. } | Piece::Repeat(..)))
    }
}

/// A type is a chain of names, as `vector.pair.fix`. A pattern may end in a variable.
pub struct Pattern {
    pub prefix: String,
    pub variable: Option<char>,
}

pub struct Binding {
    pub name: String,
    pub of: Pattern,
    pub is_assignable: bool,
}

pub enum Piece {
    Text(String),
    Name(String),
    Choice(Vec<String>),
    TypeName(Pattern),
    Repeat(usize, Vec<Piece>),
    Hole { of: Pattern, size: Option<usize>, sees: Vec<Binding> },
}

fn head(of: &str) -> &str {
    &of[..of.bytes().position(|byte| byte == b'.').unwrap_or(of.len())]
}

impl Grammar {
    pub fn parse(text: &str) -> Result<Grammar, String> {
        let mut entries: Vec<(usize, String)> = Vec::new();
        for (line, number) in text.lines().zip(1..) {
            match entries.last_mut() {
                _ if line.trim().is_empty() || line.starts_with(';') => {}
                Some((_, entry)) if line.starts_with(' ') => entry.extend([" ", line.trim()]),
                _ => entries.push((number, line.to_owned())),
            }
        }
        let mut grammar =
            Grammar { features: vec![Feature { chance: 100, fuel: 0 }], ..Grammar::default() };
        for (number, entry) in &entries {
            grammar.add(entry).map_err(|why| format!("line {number}: {why}"))?;
        }
        grammar
            .rules
            .values()
            .flat_map(Rules::all)
            .try_for_each(|it| grammar.check(&it.template))?;
        Ok(grammar)
    }

    pub fn has_values(&self, of: &str) -> bool {
        self.values.contains(head(of))
    }

    /// The rules that name the head of this type, and those that serve it as any other.
    pub fn rules_for(&self, of: &str) -> [&Rules; 2] {
        static NONE: Rules = Rules { branches: Vec::new(), leaves: Vec::new() };
        let under = |head| self.rules.get(head).unwrap_or(&NONE);
        [under(head(of)), if self.has_values(of) { under("") } else { &NONE }]
    }

    fn add(&mut self, entry: &str) -> Result<(), String> {
        if let Some(names) = entry.strip_prefix("values ") {
            self.values.extend(names.split_whitespace().map(str::to_owned));
        } else if let Some(feature) = entry.strip_prefix("== ") {
            let chance = feature.trim_end().strip_suffix('%').and_then(|it| it.rsplit(' ').next());
            let chance = chance.and_then(|it| it.parse().ok());
            let chance = chance.ok_or("expected a feature, as in `== loops 40%`")?;
            self.features.push(Feature { chance, fuel: 0 });
        } else if let Some(steps) = entry.strip_prefix("fuel ") {
            let fuel = steps.trim().parse().ok().filter(|&fuel| fuel <= MAX_FUEL);
            self.features.last_mut().expect("one is always on").fuel =
                fuel.ok_or(format!("expected a number of steps, up to {MAX_FUEL}"))?;
        } else {
            let rule = rule(entry, self.features.len() - 1)?;
            let rules = self.rules.entry(head(&rule.makes.prefix).to_owned()).or_default();
            if rule.is_leaf { &mut rules.leaves } else { &mut rules.branches }.push(rule);
        }
        Ok(())
    }

    fn check(&self, template: &[Piece]) -> Result<(), String> {
        template.iter().try_for_each(|piece| match piece {
            Piece::Repeat(_, pieces) => self.check(pieces),
            Piece::Hole { of: Pattern { prefix, .. }, .. }
                if !["", PRIMITIVE].contains(&&**prefix)
                    && self.rules_for(prefix).iter().all(|rules| rules.all().next().is_none()) =>
            {
                Err(format!("no rule makes `{}`", head(prefix)))
            }
            _ => Ok(()),
        })
    }
}

fn rule(entry: &str, feature: usize) -> Result<Rule, String> {
    const FORM: &str = "expected a rule, as in `3 fix -> (+ {fix} 1)`";
    let arrow = [" ->", " =>"].iter().filter_map(|arrow| entry.find(arrow)).min().ok_or(FORM)?;
    let mut words = entry[..arrow].split_whitespace();
    let weight = words.next().and_then(|word| word.parse::<u16>().ok()).filter(|&it| it > 0);
    let mut rule = Rule {
        feature,
        weight: weight.ok_or(FORM)?.into(),
        makes: pattern(words.next().ok_or(FORM)?),
        needs: Vec::new(),
        draws: Vec::new(),
        is_leaf: entry[arrow..].starts_with(" =>"),
        template: template(entry[arrow + 3..].trim(), 0)?,
    };
    for word in words {
        match word.split_once('=').and_then(|(name, of)| Some((pattern(name).variable?, of))) {
            Some((variable, of)) => rule.draws.push((variable, of.to_owned())),
            None => rule.needs.push(binding(word)?),
        }
    }
    Ok(rule)
}

fn pattern(word: &str) -> Pattern {
    let prefix = word.strip_suffix(|c: char| c.is_ascii_uppercase());
    Pattern {
        prefix: prefix.unwrap_or(word).to_owned(),
        variable: prefix.and(word.chars().next_back()),
    }
}

fn binding(word: &str) -> Result<Binding, String> {
    let (name, of) = word.split_once(':').ok_or(format!("expected NAME:TYPE, not `{word}`"))?;
    let is_assignable = of.ends_with('!');
    Ok(Binding { name: name.to_owned(), of: pattern(of.trim_end_matches('!')), is_assignable })
}

/// `repeats` is how many of them stand around the text.
fn template(mut text: &str, repeats: usize) -> Result<Vec<Piece>, String> {
    let mut pieces = Vec::new();
    let is_word = |c: char| c.is_ascii_alphanumeric();
    while let Some(first) = text.chars().next() {
        let word = text.find(|c| !is_word(c)).unwrap_or(text.len());
        let length = match first {
            '[' => {
                let end = text.find(']').ok_or("a `[` is never closed")?;
                let words: Vec<_> = text[1..end].split_whitespace().map(str::to_owned).collect();
                words.first().ok_or("there is nothing to choose between `[` and `]`")?;
                pieces.push(Piece::Choice(words));
                end + 1
            }
            '{' => {
                let mut depth = 0;
                let closes = |c| {
                    depth += i32::from(c == '{') - i32::from(c == '}');
                    depth == 0
                };
                let end = text.find(closes).ok_or("a `{` is never closed")?;
                pieces.push(braces(&text[1..end], repeats)?);
                end + 1
            }
            _ if word > 0 && text[word..].starts_with('#') => {
                pieces.push(Piece::Name(text[..word].to_owned()));
                word + 1
            }
            _ => {
                let length = word.max(first.len_utf8());
                match pieces.last_mut() {
                    Some(Piece::Text(so_far)) => *so_far += &text[..length],
                    _ => pieces.push(Piece::Text(text[..length].to_owned())),
                }
                length
            }
        };
        text = &text[length..];
    }
    Ok(pieces)
}

fn braces(inside: &str, repeats: usize) -> Result<Piece, String> {
    if let Some(of) = inside.strip_prefix('=') {
        return Ok(Piece::TypeName(pattern(of)));
    }
    if let Some((count, body)) = inside.split_once("* ")
        && let Ok(count @ ..=MAX_REPEATS) = count.parse()
    {
        if repeats == MAX_NESTED_REPEATS {
            return Err(format!("repeats are nested over {MAX_NESTED_REPEATS} deep"));
        }
        return Ok(Piece::Repeat(count, template(body, repeats + 1)?));
    }
    let mut words = inside.split_whitespace().peekable();
    let of = pattern(words.next().ok_or("a hole needs a type")?);
    let size = words.peek().and_then(|word| word.parse::<u16>().ok()).map(usize::from);
    let sees = words.skip(size.iter().count()).map(binding).collect::<Result<_, _>>()?;
    Ok(Piece::Hole { of, size, sees })
}
