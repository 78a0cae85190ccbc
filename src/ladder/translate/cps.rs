//! The translation to continuation-passing style, in one pass.
//!
//! While the continuation is known it is a Rust closure that builds the rest of the output, so no
//! administrative redex is ever made. Every binder first gets a name of its own, because the rest
//! of the program moves under it. Whatever can fail, even a free variable, keeps its turn.

use super::abbreviations::expand_abbreviations;
use super::flow::Counts;
use crate::ladder::language::Language;
use crate::ladder::problem::Problem;
use crate::ladder::shared::deep;
use crate::ladder::substitute::{Supply, rename_binders, respell};
use crate::ladder::term::{Kind, Name, Place, Term};
use crate::ladder::value::Prim;

/// For the `cps` engine, which takes a primitive with no fixed operand count as it stands.
pub fn for_engine(program: &Term) -> Term {
    let (program, supply) = rename_apart(program);
    Translator { program: program.clone(), supply, counts: None }.translate(&program, Then::Halt)
}

/// As a program of `j`.
pub fn for_j(program: &Term) -> Result<Term, Problem> {
    let (program, supply) = rename_apart(&respell(&expand_abbreviations(program), Language::J));
    let counts = Counts::of(&program).map_err(|problem| {
        let message = format!(
            "j cannot spell this program in CPS, though the cps engine runs it: {}",
            problem.message
        );
        Problem { message, ..problem }
    })?;
    Ok(Translator { program: program.clone(), supply, counts: Some(counts) }
        .translate(&program, Then::Halt))
}

fn rename_apart(program: &Term) -> (Term, Supply) {
    let mut supply = Supply::avoiding(program.free_variables());
    (rename_binders(program, &mut |name| supply.fresh(name)), supply)
}

type Build<'a, Input> = Box<dyn FnOnce(&mut Translator, Input) -> Term + 'a>;

/// What becomes of a value.
enum Then<'a> {
    /// It is the program's result.
    Halt,
    /// It goes to the continuation in this variable.
    Return(Name),
    /// It is given this name.
    Bind(Name, Build<'a, ()>),
    /// It is the test of an `if`, which comes at once and so may hold an operation.
    Test(Build<'a, Term>),
    /// It is an operand, which must be an atom: others may be evaluated before it is used.
    Operand(Build<'a, Term>),
}

struct Translator {
    program: Term,
    supply: Supply,
    counts: Option<Counts>,
}

fn bind(name: Name, side: Term, body: Term) -> Term {
    Kind::Let([name].into(), vec![side], body).made_up()
}

impl Translator {
    fn translate<'a>(&mut self, term: &'a Term, then: Then<'a>) -> Term {
        let place = term.place();
        deep(|| match term.kind() {
            Kind::Var(name) if self.program.has_free(name) => self.operation(term.clone(), then),
            Kind::If(test, yes, no) => {
                let branch = move |this: &mut Self, test| {
                    let choose = |this: &mut Self, first, second| {
                        Kind::If(test, this.translate(yes, first), this.translate(no, second))
                            .at(place)
                    };
                    match then {
                        Then::Halt => choose(this, Then::Halt, Then::Halt),
                        _ => this.with_named(then, |this, k| {
                            choose(this, Then::Return(k.clone()), Then::Return(k))
                        }),
                    }
                };
                self.translate(test, Then::Test(Box::new(branch)))
            }
            Kind::Let(names, sides, body) => self.bindings(names, sides, body, then),
            Kind::Letrec(names, functions, body) => {
                let functions = functions.iter().map(|function| self.atom(function)).collect();
                Kind::Letrec(names.clone(), functions, self.translate(body, then)).at(place)
            }
            Kind::App(operator, operands) => {
                let rest = move |this: &mut Self, operator: Term| {
                    let call =
                        move |this: &mut Self, operands| this.call(operator, operands, then, place);
                    this.operands(operands, Vec::new(), Box::new(call))
                };
                match operator.kind() {
                    Kind::Prim(_) | Kind::CallCc => rest(self, operator.clone()),
                    _ => self.translate(operator, Then::Operand(Box::new(rest))),
                }
            }
            _ => {
                let atom = self.atom(term);
                self.give(atom, then)
            }
        })
    }

    fn bindings<'a>(
        &mut self,
        names: &'a [Name],
        sides: &'a [Term],
        body: &'a Term,
        then: Then<'a>,
    ) -> Term {
        let Some((name, later)) = names.split_first() else { return self.translate(body, then) };
        let rest = move |this: &mut Self, ()| this.bindings(later, &sides[1..], body, then);
        self.translate(&sides[0], Then::Bind(name.clone(), Box::new(rest)))
    }

    fn operands<'a>(
        &mut self,
        terms: &'a [Term],
        mut atoms: Vec<Term>,
        finish: Build<'a, Vec<Term>>,
    ) -> Term {
        let Some((first, later)) = terms.split_first() else { return deep(|| finish(self, atoms)) };
        let rest = move |this: &mut Self, atom| {
            atoms.push(atom);
            this.operands(later, atoms, finish)
        };
        self.translate(first, Then::Operand(Box::new(rest)))
    }

    fn call(&mut self, operator: Term, mut operands: Vec<Term>, then: Then, place: Place) -> Term {
        match (operator.kind(), &operands[..]) {
            (Kind::Prim(_), _) => self.operation(Kind::App(operator, operands).at(place), then),
            (Kind::CallCc, [receiver]) => self.with_named(then, |this, k| {
                let (value, ignored) = (this.supply.fresh("v"), this.supply.fresh("k"));
                let throw = Term::app(Term::var(&k), [Term::var(&value)]);
                this.call(
                    receiver.clone(),
                    vec![Term::lambda([value, ignored], throw)],
                    Then::Return(k),
                    place,
                )
            }),
            (kind, _) => {
                let operator =
                    if matches!(kind, Kind::CallCc) { self.atom(&operator) } else { operator };
                operands.push(self.reify(then));
                Kind::App(operator, operands).at(place)
            }
        }
    }

    /// The translation of a value or a bound variable.
    fn atom(&mut self, term: &Term) -> Term {
        let count = match term.kind() {
            Kind::Lambda(parameters, body) => {
                let k = self.supply.fresh("k");
                let parameters = parameters.iter().chain([&k]).cloned().collect();
                return Kind::Lambda(parameters, self.translate(body, Then::Return(k)))
                    .at(term.place());
            }
            Kind::CallCc => Some(1),
            Kind::Prim(prim) => self.count(term, *prim),
            _ => None,
        };
        let Some(count) = count else { return term.clone() };
        let mut parameters: Vec<_> = (0..count).map(|_| self.supply.fresh("x")).collect();
        let (operands, k) = (parameters.iter().map(Term::var).collect(), self.supply.fresh("k"));
        parameters.push(k.clone());
        Term::lambda(parameters, self.call(term.clone(), operands, Then::Return(k), term.place()))
    }

    fn count(&self, mention: &Term, prim: Prim) -> Option<usize> {
        self.counts.as_ref().map(|counts| counts.at(mention, prim)).or(prim.fixed_count())
    }

    fn give(&mut self, simple: Term, then: Then) -> Term {
        deep(|| match then {
            Then::Halt => simple,
            Then::Return(k) => Term::app(Term::var(&k), [simple]),
            Then::Bind(name, rest) => bind(name, simple, rest(self, ())),
            Then::Test(rest) | Then::Operand(rest) => rest(self, simple),
        })
    }

    /// Like `give`, for something that calls no function but may fail.
    fn operation(&mut self, operation: Term, then: Then) -> Term {
        if !matches!(then, Then::Operand(_)) {
            return self.give(operation, then);
        }
        let name = self.supply.fresh("v");
        let rest = self.give(Term::var(&name), then);
        bind(name, operation, rest)
    }

    /// The continuation as a term.
    fn reify(&mut self, then: Then) -> Term {
        match then {
            Then::Return(k) => Term::var(&k),
            Then::Bind(name, rest) => Term::lambda([name], rest(self, ())),
            _ => {
                let name = self.supply.fresh("v");
                let body = self.give(Term::var(&name), then);
                Term::lambda([name], body)
            }
        }
    }

    /// Puts the continuation in a variable, for `body` to use twice without copying it.
    fn with_named(&mut self, then: Then, body: impl FnOnce(&mut Self, Name) -> Term) -> Term {
        if let Then::Return(k) = then {
            return body(self, k);
        }
        let k = self.supply.fresh("k");
        bind(k.clone(), self.reify(then), body(self, k))
    }
}
