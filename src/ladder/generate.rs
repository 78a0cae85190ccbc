//! Random programs of each language. One seed is one program, on every machine.
//!
//! Programs are built by type, so that most run to a result, with a rare deliberate fault. They
//! draw on few names, so that shadowing and capture are common. Recursion and loops count down.

use dashu_int::IBig;

use super::imp::{Command, Test};
use super::language::Language;
use super::print::{command_source, source};
use super::shared::List;
use super::term::{Kind, Name, Place, Term};
use super::translate::stack::{self, Instruction, Lets, Listing};
use super::value::Prim;
use crate::random::Random;

/// Some of these mean something to Scheme, or to a translation, and must not get in their way.
const NAMES: [&str; 12] = ["x", "x", "y", "y", "z", "f", "g", "k", "v", "x1", "quotient", "env"];

/// The place of a generated form, until its text is parsed.
const NOWHERE: Place = Place { start: 0, end: 0 };

pub struct Generated {
    pub text: String,
    /// For `stack`, which has one engine: a term with the same result, for the others to run.
    pub model: Option<Term>,
}

pub fn generate(language: Language, seed: u64) -> Generated {
    generate_with(language, seed, true)
}

/// With `repeats`, most terms are evaluated several times, so that they get hot.
pub(super) fn generate_with(language: Language, seed: u64, repeats: bool) -> Generated {
    let mut generator = Generator {
        random: Random::new(seed),
        language,
        control: false,
        naturals: false,
        fault_odds: 0,
        counters: 0,
    };
    generator.control = matches!(language, Language::J | Language::Ml) && generator.one_in(3);
    generator.naturals = generator.one_in(3);
    generator.fault_odds = if generator.one_in(5) { 25 } else { usize::MAX };
    let size = 4 + generator.below(80);
    match language {
        Language::Imp => {
            Generated { text: command_source(&generator.imp_program(size)), model: None }
        }
        Language::Stack => generator.stack_program(size),
        // Its differences may be negative, so some programs are kept for the Church encoding.
        _ if repeats && !(generator.naturals && generator.one_in(3)) => {
            Generated { text: source(&generator.repeated(size), language), model: None }
        }
        _ => {
            let wanted = if generator.one_in(5) { generator.any_type(1) } else { Type::Int };
            let term = generator.term(&wanted, &Scope::default(), size);
            Generated { text: source(&term, language), model: None }
        }
    }
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Function(Vec<Type>, Box<Type>),
}

#[derive(Clone)]
enum Meaning {
    Value(Type),
    /// A recursive function from a count to this type. Inside its group, the caller's count.
    Countdown(Type, Option<Name>),
}

type Scope = List<(Name, Meaning)>;

struct Generator {
    random: Random,
    language: Language,
    /// Whether `call/cc` may appear.
    control: bool,
    /// Whether literals are small and never negative, as the Church encoding needs.
    naturals: bool,
    fault_odds: usize,
    counters: usize,
}

fn primitive(prim: Prim, operands: impl Into<Vec<Term>>) -> Term {
    Term::primitive(prim, operands, NOWHERE)
}

fn with_values(scope: &Scope, names: &[Name], types: &[Type]) -> Scope {
    scope.push_all(names.iter().cloned().zip(types.iter().cloned().map(Meaning::Value)))
}

/// The bindings that are not shadowed.
fn visible(scope: &Scope) -> Vec<&(Name, Meaning)> {
    let mut found: Vec<&(Name, Meaning)> = Vec::new();
    for binding in scope.iter() {
        if found.iter().all(|(name, _)| *name != binding.0) {
            found.push(binding);
        }
    }
    found
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound)
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| choices[self.below(choices.len())].clone())
    }

    fn is_curried(&self) -> bool {
        matches!(self.language, Language::Ml | Language::Imp)
    }

    fn has_primitive_values(&self) -> bool {
        matches!(self.language, Language::J | Language::Stack)
    }

    /// How many things one form binds.
    fn width(&mut self) -> usize {
        if self.is_curried() { 1 } else { [0, 1, 1, 1, 2, 2, 3][self.below(7)] }
    }

    fn names(&mut self, count: usize) -> Vec<Name> {
        let mut names = Vec::new();
        while names.len() < count {
            let name = Name::from(NAMES[self.below(NAMES.len())]);
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    fn counter(&mut self, stem: &str) -> Name {
        self.counters += 1;
        format!("{stem}{}", self.counters).into()
    }

    fn any_type(&mut self, depth: usize) -> Type {
        match self.below(6) {
            0 if self.language != Language::Imp => Type::Bool,
            1 | 2 if depth > 0 => {
                Type::Function(self.types(depth - 1), Box::new(self.any_type(depth - 1)))
            }
            _ => Type::Int,
        }
    }

    fn types(&mut self, depth: usize) -> Vec<Type> {
        (0..self.width()).map(|_| self.any_type(depth)).collect()
    }

    fn integer(&mut self) -> Term {
        let magnitude = match self.below(12) {
            _ if self.naturals => return Term::int(self.below(5)),
            // Around the edges of machine words and of the VM's small integers.
            0 => (IBig::ONE << [31, 60, 63, 64][self.below(4)]) + self.below(3) - 1,
            _ => IBig::from(self.below(10)),
        };
        Term::int(if self.one_in(4) { -magnitude } else { magnitude })
    }

    fn terms(&mut self, types: &[Type], scope: &Scope, size: usize) -> Vec<Term> {
        types.iter().map(|wanted| self.term(wanted, scope, size / types.len())).collect()
    }

    fn term(&mut self, wanted: &Type, scope: &Scope, size: usize) -> Term {
        if self.one_in(self.fault_odds) {
            return self.fault(scope, size / 2);
        }
        let Some(size) = size.checked_sub(2) else { return self.leaf(wanted, scope, 0) };
        let full = self.language != Language::Imp;
        // Until there are variables to use, binding some is the most telling thing to do.
        let binds = size > 8 && scope.len() < 3 && self.one_in(2);
        match if binds { 2 } else { self.below(15) } {
            0 | 1 if full => {
                let [test, then, otherwise] =
                    [&Type::Bool, wanted, wanted].map(|t| self.term(t, scope, size / 3));
                Kind::If(test, then, otherwise).made_up()
            }
            2 | 3 => {
                let types = self.types(2);
                let (names, sides) = (self.names(types.len()), self.terms(&types, scope, size / 3));
                let body = self.term(wanted, &with_values(scope, &names, &types), size - size / 3);
                Kind::Let(names.into(), sides, body).made_up()
            }
            4 => {
                let types = self.types(1);
                let function = Type::Function(types.clone(), Box::new(wanted.clone()));
                Term::app(
                    self.term(&function, scope, size / 2),
                    self.terms(&types, scope, size / 2),
                )
            }
            5 | 11 if full && size > 6 => self.recursion(wanted, scope, size),
            6 if self.control => {
                let escape = Type::Function(vec![wanted.clone()], Box::new(self.any_type(0)));
                let receiver = Type::Function(vec![escape], Box::new(wanted.clone()));
                Term::app(Kind::CallCc.made_up(), [self.term(&receiver, scope, size)])
            }
            7..=10 if let Some(call) = self.call_of_variable(wanted, scope, size) => call,
            _ => self
                .operation(wanted, scope, size)
                .unwrap_or_else(|| self.leaf(wanted, scope, size)),
        }
    }

    fn leaf(&mut self, wanted: &Type, scope: &Scope, size: usize) -> Term {
        let fits =
            |(_, meaning): &&(Name, Meaning)| matches!(meaning, Meaning::Value(t) if t == wanted);
        let variables: Vec<_> = visible(scope).into_iter().filter(fits).collect();
        if size == 0
            && !self.one_in(4)
            && let Some((name, _)) = self.pick(&variables)
        {
            return Term::var(name);
        }
        let Type::Function(parameters, result) = wanted else {
            return if *wanted == Type::Int {
                self.integer()
            } else {
                Kind::Bool(self.one_in(2)).made_up()
            };
        };
        if self.has_primitive_values()
            && parameters.iter().all(|parameter| *parameter == Type::Int)
            && self.one_in(3)
            && let Some(prim) =
                self.prim(result).filter(|prim| prim.counts().contains(&parameters.len()))
        {
            return Kind::Prim(prim).made_up();
        }
        if let [Type::Function(escapes, received)] = &parameters[..]
            && let [Type::Function(thrown, _)] = &escapes[..]
            && self.control
            && received == result
            && thrown[..] == [(**result).clone()]
        {
            return Kind::CallCc.made_up();
        }
        let names = self.names(parameters.len());
        let body = self.term(result, &with_values(scope, &names, parameters), size);
        Term::lambda(names, body)
    }

    fn prim(&mut self, result: &Type) -> Option<Prim> {
        let language = if self.language == Language::Stack { Language::J } else { self.language };
        let gives =
            |prim: &Prim| *result == if prim.is_comparison() { Type::Bool } else { Type::Int };
        let all = Prim::ALL.into_iter().chain([Prim::Add, Prim::Add]);
        self.pick(
            &all.filter(gives)
                .filter(|prim| language.primitive(prim.name()).is_some())
                .collect::<Vec<_>>(),
        )
    }

    fn operation(&mut self, wanted: &Type, scope: &Scope, size: usize) -> Option<Term> {
        let prim = self.prim(wanted)?;
        let count = match prim {
            Prim::Sub if self.one_in(5) => 1,
            Prim::Add | Prim::Mul if !self.is_curried() && self.one_in(4) => self.below(5),
            _ => prim.fixed_count().unwrap_or(2),
        };
        let mut operands = self.terms(&vec![Type::Int; count], scope, size);
        if prim == Prim::Div && !self.one_in(4) {
            operands[1] = Term::int(1 + self.below(4));
        }
        Some(primitive(prim, operands))
    }

    fn call_of_variable(&mut self, wanted: &Type, scope: &Scope, size: usize) -> Option<Term> {
        let gives = |(_, meaning): &&(Name, Meaning)| match meaning {
            Meaning::Value(Type::Function(_, result)) => **result == *wanted,
            Meaning::Countdown(result, _) => result == wanted,
            Meaning::Value(_) => false,
        };
        let (name, meaning) =
            self.pick(&visible(scope).into_iter().filter(gives).collect::<Vec<_>>())?;
        let operands = match meaning {
            Meaning::Value(Type::Function(parameters, _)) => self.terms(parameters, scope, size),
            Meaning::Countdown(_, Some(count)) => {
                vec![primitive(Prim::Sub, [Term::var(count), Term::int(1)])]
            }
            _ => vec![Term::int(self.below(5))],
        };
        Some(Term::app(Term::var(name), operands))
    }

    fn recursion(&mut self, wanted: &Type, scope: &Scope, size: usize) -> Term {
        let names: Vec<_> = (0..self.width().max(1)).map(|_| self.counter("r")).collect();
        let (count, share) = (self.counter("n"), size / (names.len() + 1));
        let group = |scope: &Scope, count: Option<&Name>| {
            let meaning = Meaning::Countdown(wanted.clone(), count.cloned());
            scope.push_all(names.iter().map(|name| (name.clone(), meaning.clone())))
        };
        let inner = scope.push((count.clone(), Meaning::Value(Type::Int)));
        let function = |_| {
            let done = self.is_done(&count);
            let base = self.term(wanted, &inner, share / 4);
            let step = self.term(wanted, &group(&inner, Some(&count)), share + 4);
            Term::lambda([count.clone()], Kind::If(done, base, step).made_up())
        };
        let functions = names.iter().map(function).collect();
        let outer = group(scope, None);
        let call =
            (!self.one_in(4)).then(|| self.call_of_variable(wanted, &outer, share)).flatten();
        let body = call.unwrap_or_else(|| self.term(wanted, &outer, share));
        Kind::Letrec(names.into(), functions, body).made_up()
    }

    /// Evaluates a term for each count from a few down, which is enough for the JIT to compile it.
    fn repeated(&mut self, size: usize) -> Term {
        let (name, count) = (self.counter("r"), self.counter("n"));
        let scope = with_values(&Scope::default(), std::slice::from_ref(&count), &[Type::Int]);
        let rest =
            Term::app(Term::var(&name), [primitive(Prim::Sub, [Term::var(&count), Term::int(1)])]);
        let step = primitive(Prim::Sub, [self.term(&Type::Int, &scope, size), rest]);
        let body = Kind::If(self.is_done(&count), Term::int(0), step).made_up();
        let call = Term::app(Term::var(&name), [Term::int(6 + self.below(3))]);
        Kind::Letrec(vec![name].into(), vec![Term::lambda([count], body)], call).made_up()
    }

    fn is_done(&self, count: &Name) -> Term {
        match self.language {
            Language::Eopl => primitive(Prim::IsZero, [Term::var(count)]),
            _ => primitive(Prim::AtMost, [Term::var(count), Term::int(0)]),
        }
    }

    /// A term that may be unbound, of the wrong type, or called with the wrong number of operands.
    fn fault(&mut self, scope: &Scope, size: usize) -> Term {
        let (any, types) = (self.any_type(1), self.types(1));
        match self.below(4) {
            0 => Term::var(&self.names(1)[0]),
            1 => Term::app(self.term(&any, scope, size / 2), self.terms(&types, scope, size / 2)),
            2 if !self.is_curried()
                && let Some(prim) = self.prim(&any) =>
            {
                primitive(prim, self.terms(&types, scope, size))
            }
            _ => self.term(&any, scope, size),
        }
    }

    /// Top-level bindings become `ASSIGN`s, and mnemonics come in either case.
    fn stack_program(&mut self, size: usize) -> Generated {
        let (mut scope, mut code, mut bindings) = (Scope::default(), Listing::new(), Vec::new());
        let compile = |term: &Term, code: &mut Listing| {
            stack::emit(term, Lets::Call, code).expect("there is no call/cc")
        };
        for _ in 0..self.below(4) {
            let (names, any) = (self.names(1), self.any_type(1));
            let side = self.term(&any, &scope, size / 4);
            compile(&side, &mut code);
            code.push((Instruction::Assign(names[0].clone()), NOWHERE));
            scope = with_values(&scope, &names, &[any]);
            bindings.push((names, side));
        }
        let body = self.term(&Type::Int, &scope, size);
        compile(&body, &mut code);
        let model = bindings
            .into_iter()
            .rfold(body, |body, (x, e)| Kind::Let(x.into(), vec![e], body).made_up());
        let text = stack::listing(&code);
        Generated {
            text: if self.one_in(2) { text.to_lowercase() } else { text },
            model: Some(model),
        }
    }

    fn imp_program(&mut self, size: usize) -> Command {
        let names = self.names(3);
        let types = [Type::Int, Type::Int, self.any_type(1)];
        let scope = with_values(&Scope::default(), &names, &types);
        if self.one_in(10) {
            return self.lone(size);
        }
        let body = self.command(&scope, size);
        names.iter().zip(&types).rfold(body, |rest, (name, wanted)| {
            let first =
                Command::Assign(name.clone(), self.term(wanted, &Scope::default(), 4), NOWHERE);
            if self.one_in(20) { rest } else { Command::Sequence(first.into(), rest.into()) }
        })
    }

    fn lone(&mut self, size: usize) -> Command {
        let test = match self.one_in(2) {
            true => self.test(&Scope::default(), size),
            false => Test::Simple(self.term(&Type::Int, &Scope::default(), size)),
        };
        Command::Lone(test, NOWHERE)
    }

    fn command(&mut self, scope: &Scope, size: usize) -> Command {
        let half = size / 2;
        match if size < 6 { 9 } else { self.below(9) } {
            0..=3 => Command::Sequence(
                self.command(scope, half).into(),
                self.command(scope, half).into(),
            ),
            4 | 5 => Command::If(
                self.test(scope, half),
                self.command(scope, half).into(),
                self.command(scope, half).into(),
                NOWHERE,
            ),
            6 => {
                let (name, value) = (self.names(1), self.term(&Type::Int, scope, size / 4));
                let body = self.command(&with_values(scope, &name, &[Type::Int]), size - 2);
                Command::Let(name[0].clone(), value, body.into(), NOWHERE)
            }
            7 | 8 => {
                let i = self.counter("i");
                let positive =
                    Test::Simple(primitive(Prim::Greater, [Term::var(&i), Term::int(0)]));
                let test = if self.one_in(3) {
                    Test::And(positive.into(), self.test(scope, 4).into())
                } else {
                    positive
                };
                let decrement = Command::Assign(
                    i.clone(),
                    primitive(Prim::Sub, [Term::var(&i), Term::int(1)]),
                    NOWHERE,
                );
                let body = Command::Sequence(self.command(scope, half).into(), decrement.into());
                let repeat = Command::While(test, body.into(), NOWHERE);
                Command::Let(i, Term::int(self.below(4)), repeat.into(), NOWHERE)
            }
            _ => match self.pick(&visible(scope)) {
                Some((name, Meaning::Value(wanted))) if !self.one_in(10) => {
                    Command::Assign(name.clone(), self.term(wanted, scope, size + 3), NOWHERE)
                }
                _ if self.one_in(2) => {
                    Command::Assign(self.counter("t"), self.term(&Type::Int, scope, size), NOWHERE)
                }
                _ => Command::Skip(NOWHERE),
            },
        }
    }

    fn test(&mut self, scope: &Scope, size: usize) -> Test {
        let half = size / 2;
        match if size < 4 { 3 + self.below(6) } else { self.below(9) } {
            0 => Test::And(self.test(scope, half).into(), self.test(scope, half).into()),
            1 => Test::Or(self.test(scope, half).into(), self.test(scope, half).into()),
            2 => Test::Not(self.test(scope, size - 1).into()),
            3 => Test::Simple(Kind::Bool(self.one_in(2)).made_up()),
            _ => {
                Test::Simple(self.operation(&Type::Bool, scope, half).expect("imp has comparisons"))
            }
        }
    }
}
