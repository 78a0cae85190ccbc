//! From a seed and a grammar to a program.
//!
//! Invariant: the text depends on nothing but those two and the primitive table. A hole is filled
//! with an expression of its type, which names only variables that its template let it see.

use std::sync::LazyLock;

use kont_abi::Effect;

use super::grammar::{Binding, Grammar, PRIMITIVE, Pattern, Piece, Rule};
use super::oracle::FUEL;
use crate::library;
use crate::random::Random;
use crate::runtime::primitive::{Action, Parameter, Presence, Primitive};

/// Only a grammar whose leaves lead back to themselves goes beyond these.
const MAX_DEPTH: usize = 200;
const MAX_HOLES: usize = 1_000_000;
/// Repeats and the names of types multiply the text, and fill no hole.
const MAX_MEGABYTES: usize = 16;
/// The use of a variable may have holes, as `(f {T})` has. Such uses take no size, so they could
/// multiply without end. They nest only so deep.
const MAX_NESTED_USES: usize = 2;
/// A program keeps to this many types, so that its variables fit its holes.
const PALETTE: usize = 3;

/// The primitives whose answers are the same on every engine.
static VOCABULARY: LazyLock<Vec<&Primitive>> = LazyLock::new(|| {
    let is_fit = |primitive: &&Primitive| {
        matches!(primitive.action, Action::Call(_))
            && primitive.effect != Effect::Io
            && !primitive.name.starts_with('%')
    };
    library::primitives().filter(is_fit).collect()
});

type Result<T = ()> = std::result::Result<T, String>;

/// A program, and the steps that the oracle may take for it.
pub struct Generated {
    pub text: String,
    pub fuel: u64,
}

/// Fails only through a fault of the grammar.
pub fn generate(grammar: &Grammar, mut random: Random) -> Result<Generated> {
    let mut generator = Generator {
        features: grammar.features.iter().map(|it| random.percent(it.chance)).collect(),
        structure: 25 + random.below(45),
        grammar,
        random,
        palette: Vec::new(),
        scope: Vec::new(),
        names: 0,
        depth: 0,
        holes: 0,
        open_uses: 0,
        text: String::new(),
    };
    let size = 2 + generator.random.below(6);
    generator.fill("program", size)?;
    let features = grammar.features.iter().zip(generator.features).filter(|it| it.1);
    let fuel = features.fold(FUEL, |fuel, (feature, _)| fuel.max(feature.fuel));
    Ok(Generated { text: generator.text + "\n", fuel })
}

struct Variable {
    name: String,
    of: String,
    is_assignable: bool,
    is_used: bool,
}

/// What the type variables and the names stand for in one use of a rule.
#[derive(Default)]
struct Instance<'g> {
    types: Vec<(char, String)>,
    names: Vec<(&'g str, String)>,
}

impl Instance<'_> {
    fn type_of(&self, variable: char) -> Option<&str> {
        self.types.iter().find(|known| known.0 == variable).map(|known| &*known.1)
    }

    /// If the pattern matches the type, what its variable then stands for.
    fn matching<'t>(&self, pattern: &Pattern, of: &'t str) -> Option<&'t str> {
        let rest = of.strip_prefix(&pattern.prefix)?;
        let known = pattern.variable.map_or(Some(""), |variable| self.type_of(variable));
        known.is_none_or(|known| known == rest).then_some(rest)
    }

    fn bind(&mut self, pattern: &Pattern, of: &str) -> Option<()> {
        let rest = self.matching(pattern, of)?.to_owned();
        self.types.extend(pattern.variable.map(|variable| (variable, rest)));
        Some(())
    }
}

struct Generator<'g> {
    grammar: &'g Grammar,
    random: Random,
    features: Vec<bool>,
    /// How often, in percent, a rule for any type is preferred to one of the hole's own type.
    structure: usize,
    palette: Vec<String>,
    scope: Vec<Variable>,
    names: usize,
    depth: usize,
    holes: usize,
    /// The leaves for any type whose holes are being filled.
    open_uses: usize,
    text: String,
}

impl<'g> Generator<'g> {
    fn fill(&mut self, of: &str, size: usize) -> Result {
        (self.depth, self.holes) = (self.depth + 1, self.holes + 1);
        if self.depth > MAX_DEPTH || self.holes > MAX_HOLES {
            return Err(format!("the rules for `{of}` never come to an end"));
        }
        if of == PRIMITIVE {
            self.call_primitive()?;
        } else {
            let branch = if size > 1 { self.choose(of, false) } else { None };
            let size = if branch.is_some() { size - 1 } else { 0 };
            let chosen = branch.or_else(|| self.choose(of, true));
            let (rule, mut instance) = chosen.ok_or_else(|| format!("no leaf makes `{of}`"))?;
            for (variable, source) in &rule.draws {
                instance.types.push((*variable, self.text_of(source)?));
            }
            self.open_uses += usize::from(rule.is_use());
            self.write(&rule.template, &mut instance, size)?;
            self.open_uses -= usize::from(rule.is_use());
        }
        self.depth -= 1;
        Ok(())
    }

    fn text_of(&mut self, of: &str) -> Result<String> {
        let start = self.text.len();
        self.fill(of, 0)?;
        Ok(self.text.split_off(start))
    }

    fn choose(&mut self, of: &str, is_leaf: bool) -> Option<(&'g Rule, Instance<'g>)> {
        let mut pools = self.grammar.rules_for(of);
        if self.random.percent(if is_leaf { 75 } else { self.structure }) {
            pools.reverse();
        }
        pools.into_iter().find_map(|rules| {
            self.choose_among(if is_leaf { &rules.leaves } else { &rules.branches }, of)
        })
    }

    /// Draws rules by their weights, until one fits the hole and the variables in scope.
    fn choose_among(&mut self, rules: &'g [Rule], of: &str) -> Option<(&'g Rule, Instance<'g>)> {
        let may_nest = self.open_uses < MAX_NESTED_USES;
        let is_on = |rule: &&Rule| {
            self.features[rule.feature] && (may_nest || !(rule.is_use() && rule.has_holes()))
        };
        let mut candidates = Vec::with_capacity(rules.len());
        candidates.extend(rules.iter().filter(is_on));
        let mut total: usize = candidates.iter().map(|rule| rule.weight).sum();
        while total > 0 {
            let (drawn, mut sum) = (self.random.below(total), 0);
            let at = candidates.iter().position(|rule| {
                sum += rule.weight;
                sum > drawn
            })?;
            let rule = candidates.swap_remove(at);
            total -= rule.weight;
            if let Some(instance) = self.instantiate(rule, of) {
                return Some((rule, instance));
            }
        }
        None
    }

    fn instantiate(&mut self, rule: &'g Rule, of: &str) -> Option<Instance<'g>> {
        let mut instance = Instance::default();
        instance.bind(&rule.makes, of)?;
        for need in &rule.needs {
            let fits = |variable: &&mut Variable| {
                (variable.is_assignable || !need.is_assignable)
                    && instance.matching(&need.of, &variable.of).is_some()
                    && (!need.of.prefix.is_empty() || self.grammar.has_values(&variable.of))
            };
            let mut fitting: Vec<&mut Variable> = self.scope.iter_mut().filter(fits).collect();
            fitting.first()?;
            // The better of two draws favours the variables whose values would be lost, and then
            // the inner ones.
            let draws = [(); 2].map(|()| self.random.below(fitting.len()));
            let at = draws.into_iter().max_by_key(|&at| (!fitting[at].is_used, at))?;
            fitting[at].is_used = true;
            instance.bind(&need.of, &fitting[at].of)?;
            instance.names.push((&need.name, fitting[at].name.clone()));
        }
        Some(instance)
    }

    /// The type that a pattern stands for. A variable that nothing has bound gets one of the palette.
    fn resolve(&mut self, pattern: &Pattern, instance: &mut Instance) -> Result<String> {
        let Some(variable) = pattern.variable else { return Ok(pattern.prefix.clone()) };
        if instance.type_of(variable).is_none() {
            while self.palette.len() < PALETTE {
                let drawn = self.text_of("type")?;
                self.palette.push(drawn);
            }
            instance.types.push((variable, self.random.pick(&self.palette).clone()));
        }
        Ok([&pattern.prefix, instance.type_of(variable).unwrap_or_default()].concat())
    }

    fn name(&mut self, stem: &'g str, instance: &mut Instance<'g>) -> String {
        if let Some((_, name)) = instance.names.iter().find(|known| known.0 == stem) {
            return name.clone();
        }
        self.names += 1;
        let name = format!("{stem}{}", self.names);
        instance.names.push((stem, name.clone()));
        name
    }

    /// Whether a hole takes a share of its template's size.
    fn can_grow(&self, piece: &Piece) -> bool {
        let Piece::Hole { of, size: None, .. } = piece else { return false };
        self.grammar.rules_for(&of.prefix).iter().any(|rules| !rules.branches.is_empty())
    }

    fn write(&mut self, pieces: &'g [Piece], instance: &mut Instance<'g>, size: usize) -> Result {
        let mut growing = pieces.iter().filter(|piece| self.can_grow(piece)).count();
        let mut left = size;
        for piece in pieces {
            if self.text.len() > MAX_MEGABYTES << 20 {
                return Err(format!("the program grows beyond {MAX_MEGABYTES} MB"));
            }
            let text = match piece {
                Piece::Text(text) => text,
                Piece::Name(stem) => &self.name(stem, instance),
                Piece::Choice(words) => self.random.pick(words),
                Piece::TypeName(of) => &self.resolve(of, instance)?,
                Piece::Repeat(count, body) => {
                    for at in 0..*count {
                        self.text += if at > 0 { " " } else { "" };
                        self.write(body, instance, size / count / 2)?;
                    }
                    continue;
                }
                Piece::Hole { of, size, sees } => {
                    let mut share = size.map_or(0, |most| most - self.random.below(most / 2 + 1));
                    if self.can_grow(piece) {
                        let most = 2 * left / growing;
                        share = if growing == 1 { left } else { self.random.below(most + 1) };
                        (left, growing) = (left - share, growing - 1);
                    }
                    self.fill_seeing(of, share, sees, instance)?;
                    continue;
                }
            };
            self.text += text;
        }
        Ok(())
    }

    fn fill_seeing(
        &mut self,
        of: &Pattern,
        size: usize,
        sees: &'g [Binding],
        instance: &mut Instance<'g>,
    ) -> Result {
        let (outer, of) = (self.scope.len(), self.resolve(of, instance)?);
        for seen in sees {
            let (name, of) = (self.name(&seen.name, instance), self.resolve(&seen.of, instance)?);
            self.scope.push(Variable {
                name,
                of,
                is_assignable: seen.is_assignable,
                is_used: false,
            });
        }
        self.fill(&of, size)?;
        self.scope.truncate(outer);
        Ok(())
    }

    fn call_primitive(&mut self) -> Result {
        let primitive = *self.random.pick(&VOCABULARY);
        self.text.extend(["(", primitive.name]);
        for parameter in primitive.parameters {
            let count = match parameter.presence {
                Presence::Required => 1,
                Presence::Optional => self.random.below(2),
                Presence::Rest => self.random.below(3),
            };
            for _ in 0..count {
                self.text.push(' ');
                self.fill(&self.type_for(parameter), 0)?;
            }
        }
        self.text.push(')');
        Ok(())
    }

    /// `argument.` and the last word of what the parameter expects, or else its name, if the
    /// grammar knows either.
    fn type_for(&self, parameter: &Parameter) -> String {
        let expected = parameter.expects.rsplit(' ').next().unwrap_or_default();
        let [rules, _] = self.grammar.rules_for("argument");
        let types = [expected, parameter.name].map(|word| format!("argument.{word}"));
        let is_known = |of: &String| rules.all().any(|rule| rule.makes.prefix == *of);
        types.into_iter().find(is_known).unwrap_or_else(|| "argument.other".to_owned())
    }
}
