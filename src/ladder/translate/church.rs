//! Church encodings: a program as pure λ-calculus, with only variables, functions and calls.
//!
//! The output runs by value, like any `ml` program: the branches of an `if` wait under a λ, and
//! recursion goes through the Z combinator. A first pass removes all but functions; a second may
//! then remove the program's variables, by passing an environment. Numerals and combinators
//! have names, which a `let` binds before the program.

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::abbreviations::expand_abbreviations;
use super::debruijn::Scope;
use super::flow::Counts;
use crate::ladder::language::Language;
use crate::ladder::parse;
use crate::ladder::print::source;
use crate::ladder::problem::Problem;
use crate::ladder::program::Body;
use crate::ladder::shared::deep;
use crate::ladder::substitute::{Supply, respell, substitute};
use crate::ladder::term::{Kind, Name, Term};
use crate::ladder::value::Prim;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum EnvStyle {
    /// No environment: `let` becomes a β-redex
    None,
    /// A function from names, which are numerals, to values
    Names,
    /// A list, and for each variable its position
    Debruijn,
}

/// Each may use those before it.
const COMBINATORS: [(&str, &str); 22] = [
    ("id", "λx. x"),
    ("yes", "λt f. t"),
    ("no", "λt f. f"),
    ("z", "λf. (λx. f (λv. x x v)) (λx. f (λv. x x v))"),
    ("plus", "λm n f x. m f (n f x)"),
    ("times", "λm n f. m (n f)"),
    ("pred", "λn f x. n (λg h. h (g f)) (λu. x) id"),
    ("minus", "λm n. n pred m"),
    ("is_zero", "λn. n (λu. no) yes"),
    ("at_most", "λm n. is_zero (minus m n)"),
    ("at_least", "λm n. at_most n m"),
    ("less", "λm n. at_most n m no yes"),
    ("greater", "λm n. at_most m n no yes"),
    ("equal", "λm n. at_most m n (at_most n m) no"),
    ("succ", "λn f x. f (n f x)"),
    ("divide", "z (λdivide m n. less m n (λu f x. x) (λu. succ (divide (minus m n) n)) id)"),
    ("extend", "λname value env wanted. equal wanted name (λu. value) (λu. env wanted) id"),
    ("nil", "no"),
    ("cons", "λhead tail pick. pick head tail"),
    ("head", "λlist. list yes"),
    ("tail", "λlist. list no"),
    ("nth", "λn list. head (n tail list)"),
];

/// A larger literal is built by arithmetic, since its numeral is as long as its value.
const LARGEST_PLAIN_NUMERAL: u16 = 100;

/// The definitions that a translation has used so far, each after those that it uses.
struct Prelude {
    /// The source of all the translation's names.
    supply: Supply,
    definitions: Vec<(Name, Term)>,
    known: FxHashMap<String, Term>,
}

impl Prelude {
    /// The variable for `wanted`. The first time, `make` gives its definition.
    fn named(&mut self, wanted: &str, make: impl FnOnce(&mut Self) -> Term) -> Term {
        if !self.known.contains_key(wanted) {
            let (definition, name) = (make(self), self.supply.primed(wanted));
            self.known.insert(wanted.to_string(), Term::var(&name));
            self.definitions.push((name, definition));
        }
        self.known[wanted].clone()
    }

    fn combinator(&mut self, name: &str) -> Term {
        self.named(name, |this| {
            let (_, text) = COMBINATORS.iter().find(|row| row.0 == name).expect("a combinator");
            let Ok(Body::Term(term)) = parse::program(text, Language::Ml) else {
                unreachable!("{name} is ml")
            };
            let used: Vec<_> = term.free_variables().iter().map(|x| this.combinator(x)).collect();
            substitute(&term, term.free_variables(), &used)
        })
    }

    fn numeral(&mut self, n: impl Into<IBig>) -> Term {
        let n = n.into();
        match u16::try_from(&n) {
            Ok(n) if n <= LARGEST_PLAIN_NUMERAL => self.named(&format!("c{n}"), |_| {
                let (f, x) = (Name::from("f"), Name::from("x"));
                let body = (0..n).fold(Term::var(&x), |inner, _| Term::app(Term::var(&f), [inner]));
                curried(&[f, x], body)
            }),
            _ => {
                let tens = [self.numeral(10), deep(|| self.numeral(&n / 10))];
                let tens = call(self.combinator("times"), tens);
                call(self.combinator("plus"), [tens, self.numeral(&n % 10)])
            }
        }
    }
}

fn call(function: Term, operands: impl IntoIterator<Item = Term>) -> Term {
    operands.into_iter().fold(function, |function, operand| Term::app(function, [operand]))
}

fn curried(parameters: &[Name], body: Term) -> Term {
    parameters.iter().rfold(body, |body, x| Term::lambda([x.clone()], body))
}

/// As a program of `ml`, with a line for each definition.
pub fn encode(program: &Term, style: EnvStyle) -> Result<String, Problem> {
    let program = respell(&expand_abbreviations(program), Language::Ml);
    let mut supply = Supply::beside(&program);
    let (unused, env, value) = (supply.fresh("u"), supply.fresh("env"), supply.fresh("v"));
    let mut prelude = Prelude { supply, definitions: Vec::new(), known: FxHashMap::default() };
    let counts = Counts::of(&program)?;
    let mut term = Encoder { counts, prelude: &mut prelude, unused }.encode(&program)?;
    if style != EnvStyle::None {
        let mut passer =
            Passer { style, env: env.clone(), value, names: Vec::new(), prelude: &mut prelude };
        let body = passer.pass(&term, &Scope::default());
        term = Term::app(Term::lambda([env], body), [prelude.combinator("nil")]);
    }
    let line =
        |(name, term): &(Name, Term)| format!("let {name} = {} in\n", source(term, Language::Ml));
    Ok(prelude.definitions.iter().map(line).collect::<String>() + &source(&term, Language::Ml))
}

/// The first pass.
struct Encoder<'a> {
    counts: Counts,
    prelude: &'a mut Prelude,
    /// The parameter of a function that only delays its body.
    unused: Name,
}

impl Encoder<'_> {
    fn named(&mut self, name: &str) -> Term {
        self.prelude.combinator(name)
    }

    fn function(&self, parameters: &[Name], body: Term) -> Term {
        curried(
            if parameters.is_empty() { std::slice::from_ref(&self.unused) } else { parameters },
            body,
        )
    }

    fn all(&mut self, terms: &[Term]) -> Result<Vec<Term>, Problem> {
        terms.iter().map(|term| self.encode(term)).collect()
    }

    fn encode(&mut self, term: &Term) -> Result<Term, Problem> {
        let refuse = |message: &str| Err(Problem::new(message, term.place()));
        deep(|| match term.kind() {
            Kind::Int(n) if **n < IBig::ZERO => refuse("a Church numeral cannot be negative"),
            Kind::Int(n) => Ok(self.prelude.numeral(IBig::clone(n))),
            Kind::Bool(truth) => Ok(self.named(if *truth { "yes" } else { "no" })),
            Kind::Var(_) => Ok(term.clone()),
            Kind::Prim(prim) => {
                let parameters: Vec<_> = (0..self.counts.at(term, *prim))
                    .map(|_| self.prelude.supply.fresh("n"))
                    .collect();
                let body =
                    self.primitive(*prim, parameters.iter().map(Term::var).collect(), term)?;
                Ok(self.function(&parameters, body))
            }
            Kind::Lambda(parameters, body) => {
                self.encode(body).map(|body| self.function(parameters, body))
            }
            Kind::App(operator, operands) => match (operator.kind(), self.all(operands)?) {
                (Kind::Prim(prim), operands) => self.primitive(*prim, operands, term),
                (_, operands) if operands.is_empty() => {
                    Ok(call(self.encode(operator)?, [self.named("id")]))
                }
                (_, operands) => Ok(call(self.encode(operator)?, operands)),
            },
            Kind::If(test, then, otherwise) => {
                let (test, then, otherwise) =
                    (self.encode(test)?, self.encode(then)?, self.encode(otherwise)?);
                Ok(call(
                    test,
                    [self.function(&[], then), self.function(&[], otherwise), self.named("id")],
                ))
            }
            Kind::Let(names, sides, body) => {
                Ok(call(curried(names, self.encode(body)?), self.all(sides)?))
            }
            Kind::Letrec(names, functions, body) => {
                let (functions, body) = (self.all(functions)?, self.encode(body)?);
                Ok(self.recursive(names, functions, body))
            }
            _ => refuse("call/cc has no Church encoding"),
        })
    }

    fn primitive(
        &mut self,
        prim: Prim,
        mut operands: Vec<Term>,
        term: &Term,
    ) -> Result<Term, Problem> {
        if !prim.counts().contains(&operands.len()) {
            let message = format!(
                "`{}` has no Church encoding with {} operands",
                prim.name(),
                operands.len()
            );
            return Err(Problem::new(message, term.place()));
        }
        if operands.len() < 2 {
            operands.insert(0, self.prelude.numeral(u8::from(prim == Prim::Mul)));
        }
        let operator = self.named(match prim {
            Prim::Add | Prim::Add1 => "plus",
            Prim::Sub | Prim::Sub1 => "minus",
            Prim::Mul => "times",
            Prim::Div => "divide",
            Prim::Less => "less",
            Prim::AtMost => "at_most",
            Prim::Equal | Prim::IsZero => "equal",
            Prim::AtLeast => "at_least",
            Prim::Greater => "greater",
        });
        let first = operands.remove(0);
        Ok(operands.into_iter().fold(first, |left, right| call(operator.clone(), [left, right])))
    }

    /// Several functions are the fixed point of one tuple: a function that hands them to a picker.
    fn recursive(&mut self, names: &[Name], functions: Vec<Term>, body: Term) -> Term {
        let (z, rest) = (self.named("z"), curried(names, body));
        if let [function] = &functions[..] {
            return call(rest, [call(z, [curried(names, function.clone())])]);
        }
        let [tuple, pick, operand] =
            ["group", "pick", "a"].map(|name| self.prelude.supply.fresh(name));
        let members: Vec<_> = (names.iter())
            .map(|name| {
                let picker = curried(names, Term::var(name));
                Term::lambda(
                    [operand.clone()],
                    call(Term::var(&tuple), [picker, Term::var(&operand)]),
                )
            })
            .collect();
        let handed = call(curried(names, call(Term::var(&pick), functions)), members);
        call(z, [curried(&[tuple, pick], handed), rest])
    }
}

/// The second pass: a variable becomes a search of `env`, and a function extends `env`.
/// The prelude's names are bound by no function, so they stay as they are.
struct Passer<'a> {
    style: EnvStyle,
    env: Name,
    value: Name,
    /// A name is encoded as its position here.
    names: Vec<Name>,
    prelude: &'a mut Prelude,
}

impl Passer<'_> {
    fn name(&mut self, name: &Name) -> Term {
        let known = self.names.iter().position(|x| x == name);
        let position = known.unwrap_or(self.names.len());
        self.names.extend(known.is_none().then(|| name.clone()));
        self.prelude.numeral(position)
    }

    fn pass(&mut self, term: &Term, scope: &Scope) -> Term {
        let (env, by_name) = (Term::var(&self.env), self.style == EnvStyle::Names);
        deep(|| match term.kind() {
            Kind::Var(name) => match scope.index(name) {
                None => term.clone(),
                Some(_) if by_name => call(env, [self.name(name)]),
                Some(index) => {
                    call(self.prelude.combinator("nth"), [self.prelude.numeral(index), env])
                }
            },
            Kind::Lambda(parameter, body) => {
                let extend = match by_name {
                    true => call(self.prelude.combinator("extend"), [self.name(&parameter[0])]),
                    false => self.prelude.combinator("cons"),
                };
                let body =
                    Term::lambda([self.env.clone()], self.pass(body, &scope.under(parameter)));
                Term::lambda(
                    [self.value.clone()],
                    call(body, [call(extend, [Term::var(&self.value), env])]),
                )
            }
            _ => term.with_children(term.children().into_iter().map(|part| self.pass(part, scope))),
        })
    }
}
