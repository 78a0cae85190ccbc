//! The table of the syntax that is written in Rust.

use super::tooling;
use super::{Body, Expansion};
use super::{binders, body, conditionals, early, guile, habits, inclusion, loops, macros, modules};
use super::{properties, quotation, records, syntax_case};
use crate::runtime::Span;
use crate::syntax::binding::Binding;
use crate::syntax::datum::Syntax;
use crate::syntax::error::{Error, Result, SyntaxError, malformed};
use crate::syntax::identifier::Identifier;
use crate::syntax::passes::TermId;

pub struct Special {
    pub name: &'static str,
    /// How it is written, or for an auxiliary keyword, where.
    pub usage: &'static str,
    pub(super) role: Role,
}

type Expand = fn(&mut Expansion, &Use) -> Result<TermId>;
type Define = fn(&mut Expansion, &Use, &mut Body) -> Result<()>;

#[derive(Clone, Copy)]
pub(super) enum Role {
    Expression(Expand),
    /// It binds identifiers in the body or at the top level where it stands.
    Definition(Define),
    /// It is a definition where one may stand, and elsewhere an expression.
    Either(Expand, Define),
    /// It stands for a run of forms, which may be definitions.
    Splice(fn(&mut Expansion, &Use) -> Result<Vec<Syntax>>),
    /// It has a meaning only as a part of another form.
    Auxiliary,
}

/// One use of a special form.
pub(super) struct Use<'s> {
    pub special: &'static Special,
    pub whole: &'s Syntax,
    pub span: Span,
    pub operands: Vec<&'s Syntax>,
}

macro_rules! specials {
    ($($name:literal $role:ident $(($($expand:path),*))? $usage:literal;)*) => {
        &[$(Special { name: $name, usage: $usage, role: Role::$role $(($($expand),*))? },)*]
    };
}

/// What `(kont syntax)` exports.
pub static STANDARD: &[Special] = specials! {
    "quote"       Expression(quotation::quote)       "(quote datum)";
    "quasiquote"  Expression(quotation::quasiquote)  "(quasiquote template)";
    "lambda"      Expression(binders::lambda)        "(lambda (parameter ...) body ...)";
    "case-lambda" Expression(binders::case_lambda)   "(case-lambda ((parameter ...) body ...) ...)";
    "named-lambda" Expression(binders::named_lambda) "(named-lambda (name parameter ...) body ...)";
    "set!"        Expression(binders::assignment)    "(set! variable expression)";
    "let"         Expression(binders::let_)          "(let ((variable expression) ...) body ...)";
    "let*"        Expression(binders::let_star)      "(let* ((variable expression) ...) body ...)";
    "letrec"      Expression(binders::letrec)        "(letrec ((variable expression) ...) body ...)";
    "letrec*"     Expression(binders::letrec)        "(letrec* ((variable expression) ...) body ...)";
    "let-values"  Expression(binders::let_values)
        "(let-values (((variable ...) expression) ...) body ...)";
    "let*-values" Expression(binders::let_star_values)
        "(let*-values (((variable ...) expression) ...) body ...)";
    "receive"     Expression(binders::receive)       "(receive (variable ...) expression body ...)";
    "do"          Expression(binders::do_)
        "(do ((variable initial step) ...) (test result ...) command ...)";
    "if"          Expression(conditionals::if_)      "(if test then else) or (if test then)";
    "when"        Expression(conditionals::when)     "(when test expression ...)";
    "unless"      Expression(conditionals::when)     "(unless test expression ...)";
    "and"         Expression(conditionals::and)      "(and test ...)";
    "or"          Expression(conditionals::or)       "(or test ...)";
    "cond"        Expression(conditionals::cond)
        "(cond (test expression ...) ... (else expression ...))";
    "case"        Expression(conditionals::case)
        "(case key ((datum ...) expression ...) ... (else expression ...))";

    "begin"       Splice(body::begin)                "(begin form ...)";
    "include"     Splice(inclusion::include)         "(include \"file\" ...)";
    "include-ci"  Splice(inclusion::include)         "(include-ci \"file\" ...)";
    "cond-expand" Splice(inclusion::cond_expand)
        "(cond-expand (requirement form ...) ... (else form ...))";

    "define"      Definition(body::define)
        "(define variable expression) or (define (name parameter ...) body ...)";
    "define-values" Definition(body::define_values)  "(define-values (variable ...) expression)";
    "define-record-type" Definition(records::define_record_type)
        "(define-record-type name (constructor field ...) predicate (field accessor modifier) ...)";
    "record-type-descriptor" Expression(records::type_descriptor) "(record-type-descriptor name)";
    "record-constructor-descriptor" Expression(records::constructor_descriptor)
        "(record-constructor-descriptor name)";

    "%enumerated" Expression(records::enumerated)    "(enumeration symbol)";

    "define-syntax" Definition(macros::define_syntax)
        "(define-syntax keyword (syntax-rules (literal ...) (pattern template) ...))";
    "let-syntax"  Either(macros::let_syntax, macros::let_syntax_in_body)
        "(let-syntax ((keyword (syntax-rules ...)) ...) body ...)";
    "letrec-syntax" Either(macros::let_syntax, macros::let_syntax_in_body)
        "(letrec-syntax ((keyword (syntax-rules ...)) ...) body ...)";
    "syntax-error" Splice(macros::syntax_error)      "(syntax-error \"message\" form ...)";
    "splicing-let-syntax" Either(macros::let_syntax, macros::splice_let_syntax)
        "(let-syntax ((keyword transformer) ...) form ...)";
    "splicing-letrec-syntax" Either(macros::let_syntax, macros::splice_let_syntax)
        "(letrec-syntax ((keyword transformer) ...) form ...)";
    "syntax-parameterize" Expression(macros::syntax_parameterize)
        "(syntax-parameterize ((keyword transformer) ...) body ...)";
    "syntax-rules" Expression(syntax_case::syntax_rules)
        "(syntax-rules (literal ...) ((_ pattern ...) template) ...)";
    "syntax-case" Expression(syntax_case::syntax_case)
        "(syntax-case expression (literal ...) (pattern [fender] expression) ...)";
    "syntax"      Expression(syntax_case::syntax)    "(syntax template) or #'template";
    "quasisyntax" Expression(syntax_case::quasisyntax) "(quasisyntax template) or #`template";
    "meta"        Definition(early::meta)            "(meta . definition)";
    "eval-when"   Splice(early::eval_when)           "(eval-when (situation ...) form ...)";
    "define-property" Definition(properties::define_property)
        "(define-property identifier key expression)";

    "import"      Definition(modules::import)        "(import (library name) ...)";
    "export"      Splice(modules::export)            "(export name ...)";
    "library"     Definition(modules::library)
        "(library (name ...) (export name ...) (import (library name) ...) form ...)";
    "module"      Definition(modules::module)        "(module [name] (export ...) form ...)";
    "alias"       Definition(modules::alias)         "(alias new old)";
    "$primitive"  Expression(modules::primitive)     "($primitive name) or #%name";
    "@"           Expression(guile::from_module)     "(@ (module name) variable)";
    "current-filename" Expression(guile::current_filename) "(current-filename)";
    "@@"          Expression(guile::from_module)     "(@@ (module name) variable)";

    "%parameter-lambda" Expression(binders::parameter_lambda) "(%parameter-lambda clause ...)";
    "%place"      Expression(tooling::place)         "(%place)";
    "%replace!"   Expression(tooling::replace)       "(trace name ...)";

    "else"             Auxiliary "at the start of the last clause of `cond`, `case` or `guard`";
    "=>"               Auxiliary "after the test of a clause of `cond`, `case` or `guard`";
    "..."              Auxiliary "in a pattern or a template";
    "_"                Auxiliary "in a pattern";
    "fields"           Auxiliary "at the start of a clause of `define-record-type`";
    "mutable"          Auxiliary "at the start of a field in `(fields ...)`";
    "immutable"        Auxiliary "at the start of a field in `(fields ...)`";
    "parent"           Auxiliary "at the start of a clause of `define-record-type`";
    "parent-rtd"       Auxiliary "at the start of a clause of `define-record-type`";
    "protocol"         Auxiliary "at the start of a clause of `define-record-type`";
    "sealed"           Auxiliary "at the start of a clause of `define-record-type`";
    "opaque"           Auxiliary "at the start of a clause of `define-record-type`";
    "nongenerative"    Auxiliary "at the start of a clause of `define-record-type`";
    "unquote"          Auxiliary "inside a quasiquote; no comma goes between arguments";
    "unquote-splicing" Auxiliary "in a list inside a quasiquote";
    "unsyntax"         Auxiliary "inside a quasisyntax";
    "unsyntax-splicing" Auxiliary "in a list inside a quasisyntax";
};

/// What the REPL and files without `import` see besides.
pub static HABITS: &[Special] = specials! {
    "λ"            Expression(binders::lambda)       "(λ (parameter ...) body ...)";
    "while"        Splice(loops::while_)             "(while test body ...)";
    "with-ellipsis" Expression(syntax_case::with_ellipsis) "(with-ellipsis identifier body ...)";
    "declare"      Splice(habits::declare)           "(declare declaration ...)";
    "use-modules"  Splice(guile::use_modules)      "(use-modules (srfi srfi-1) ...)";
    "define-module" Splice(guile::define_module)
        "(define-module (name ...) #:use-module (name ...) #:export (variable ...))";
    "add-to-load-path" Splice(guile::add_to_load_path)
        "(add-to-load-path folder)";
    "define-macro" Definition(habits::define_macro)
        "(define-macro (keyword parameter ...) body ...)";
    "defmacro"     Definition(habits::define_macro)  "(defmacro keyword (parameter ...) body ...)";
};

/// The `lambda` that a definition of a procedure stands for, whose errors speak of `define`.
pub(super) static PROCEDURE: Special = Special {
    name: "define",
    usage: "(define (name parameter ...) body ...)",
    role: Role::Expression(binders::lambda),
};

impl Special {
    pub(super) fn standard(name: &str) -> &'static Special {
        STANDARD.iter().find(|special| special.name == name).expect("a standard form")
    }

    /// An identifier that means the standard form of this name wherever it stands.
    pub fn keyword(name: &str, span: Span) -> Syntax {
        Special::standard(name).fixed(span)
    }

    pub(super) fn fixed(&'static self, span: Span) -> Syntax {
        Syntax::identifier(Identifier::fixed(self.name, Binding::Special(self)), span)
    }

    /// The error for a keyword that stands where an expression should.
    pub(super) fn misplaced(&self, span: Span) -> SyntaxError {
        let Special { name, usage, .. } = self;
        match self.role {
            Role::Auxiliary => malformed(span, format!("`{name}` is out of place"))
                .with_help(format!("it may only stand {usage}")),
            _ => malformed(span, format!("expected an expression, found a `{name}`")).with_help(
                "a definition may only stand at top level or in a body, as of `lambda` or `let`",
            ),
        }
    }
}

impl Use<'_> {
    pub fn is(&self, name: &str) -> bool {
        self.special.name == name
    }

    pub fn malformed(&self) -> Error {
        self.fault(self.span, format!("malformed `{}`", self.special.name))
    }

    /// The error for a part that is not what `expected` describes.
    pub fn expected(&self, expected: &str, part: &Syntax) -> Error {
        let (name, found) = (self.special.name, part.sort());
        self.fault(part.span, format!("malformed `{name}`: expected {expected}, found {found}"))
    }

    pub fn fault(&self, span: Span, message: String) -> Error {
        malformed(span, message).with_help(format!("write {}", self.special.usage)).into()
    }

    pub fn identifier<'p>(&self, part: &'p Syntax) -> Result<&'p Identifier> {
        part.as_identifier().ok_or_else(|| self.expected("an identifier", part))
    }

    pub fn list<'p>(&self, what: &str, part: &'p Syntax) -> Result<Vec<&'p Syntax>> {
        part.as_list().ok_or_else(|| self.expected(what, part))
    }

    /// The parts of `((left right) ...)`.
    pub fn bindings<'p>(&self, part: &'p Syntax) -> Result<Vec<[&'p Syntax; 2]>> {
        let binding = |binding: &'p Syntax| {
            binding.as_array().ok_or_else(|| self.expected("a binding of two parts", binding))
        };
        self.list("a list of bindings", part)?.into_iter().map(binding).collect()
    }
}
