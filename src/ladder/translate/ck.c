/* ---- The machine ---- */

/* e ::= v | x | (if e e e) | (e e...) | (letrec ([f (lambda (x...) e)]...) e)
 * v ::= number | boolean | primitive | (lambda (x...) e) | f | continuation */
typedef enum { VAR, UNBOUND, IF, APP, LETREC, NUM, BOOL, PRIM, LAMBDA, DEFINED, CONT } Tag;

typedef struct Expr {
    Tag tag;
    bool closed;                 /* it has been substituted, so it has no free variable */
    int binders, count;          /* of its `count` parts, the first `binders` are the names */
    union {
        Integer number;
        bool truth;
        const char *name;        /* of a variable or a primitive */
        struct { struct Expr *group; int member; }; /* f is a function of this letrec */
        struct Kont *captured;
    };
    struct Expr *parts[];
} Expr;

/* k ::= kret | kif(e, e, k) | kapp((v...), (e...), k)
 * kret is NULL. A frame is a form, and the values of its first `done` parts. */
typedef struct Kont {
    Expr *form;
    struct Kont *next;
    int done;
    Expr *values[];
} Kont;

static Expr *node(Tag tag, int binders, int count) {
    Expr *e = allocate(sizeof(Expr) + count * sizeof(Expr *));
    e->tag = tag, e->binders = binders, e->count = count;
    return e;
}

Expr *named(Tag tag, const char *name) { Expr *e = node(tag, 0, 0); e->name = name; return e; }
static Expr *integer(Integer n) { Expr *e = node(NUM, 0, 0); e->number = n; return e; }
static Expr *boolean(bool truth) { Expr *e = node(BOOL, 0, 0); e->truth = truth; return e; }

static Expr *form(Tag tag, int binders, int count, ...) {
    Expr *e = node(tag, binders, count);
    va_list parts;
    va_start(parts, count);
    for (int i = 0; i < count; i++) e->parts[i] = va_arg(parts, Expr *);
    va_end(parts);
    return e;
}

/* The constructors that the program is written in. n counts operands, parameters or functions. */
#define num(digits) integer(parse(digits))
#define prim(name) named(PRIM, name)
#define var(name) named(VAR, name)
#define unbound(name) named(UNBOUND, name)
#define cond(...) form(IF, 0, 3, __VA_ARGS__)
#define app(n, ...) form(APP, 0, n + 1, __VA_ARGS__)
#define lambda(n, ...) form(LAMBDA, n, n + 1, __VA_ARGS__)
#define letrec(n, ...) form(LETREC, n, 2 * n + 1, __VA_ARGS__)

static const char *show(Expr *v) {
    if (v->tag == NUM) return decimal(v->number);
    return v->tag != BOOL ? "#<procedure>" : v->truth ? "true" : "false";
}

static bool is(Expr *e, const char *name) { return strcmp(e->name, name) == 0; }

/* e[x <- v] */
static Expr *substitute(Expr *e, Expr *x, Expr *v) {
    v->closed = true;
    if (e->tag == VAR) return is(e, x->name) ? v : e;
    if (e->closed || e->count == 0) return e;
    for (int i = 0; i < e->binders; i++)
        if (is(e->parts[i], x->name)) return e;
    Expr *copy = node(e->tag, e->binders, e->count);
    for (int i = 0; i < e->count; i++) copy->parts[i] = substitute(e->parts[i], x, v);
    return copy;
}

/* e, with each name of the letrec `group` referring to its function. */
static Expr *define(Expr *e, Expr *group) {
    for (int i = 0; i < group->binders; i++) {
        Expr *f = node(DEFINED, 0, 0);
        f->group = group, f->member = i;
        e = substitute(e, group->parts[i], f);
    }
    return e;
}

static void expect_operands(int expected, int n) {
    if (n != expected) fail("wrong number of operands: expected %d, got %d", expected, n);
}

static Expr *delta(Expr *p, int n, Expr **v) {
    if (is(p, "-") && n != 1 && n != 2)
        fail("wrong number of operands: expected 1 or 2, got %d", n);
    if (!is(p, "+") && !is(p, "*") && !is(p, "-")) expect_operands(2, n);
    for (int i = 0; i < n; i++)
        if (v[i]->tag != NUM) fail("%s: expected an integer, got %s", p->name, show(v[i]));
    if (is(p, "+") || is(p, "*")) {
        Integer all = parse(is(p, "+") ? "0" : "1");
        for (int i = 0; i < n; i++) all = (is(p, "+") ? add : multiply)(all, v[i]->number);
        return integer(all);
    }
    if (n == 1) return integer(negate(v[0]->number));
    if (is(p, "/")) return integer(divide(v[0]->number, v[1]->number));
    Integer difference = add(v[0]->number, negate(v[1]->number));
    if (is(p, "-")) return integer(difference);
    /* A comparison holds if its name has the sign that relates its operands. */
    return boolean(strchr(p->name, difference.length == 0 ? '=' : difference.sign < 0 ? '<' : '>'));
}

static Kont *frame(Expr *form, int done, Kont *next) {
    Kont *k = allocate(sizeof(Kont) + done * sizeof(Expr *));
    k->form = form, k->done = done, k->next = next;
    return k;
}

/* Calls f on n values. Gives the next control, and may replace the continuation. */
static Expr *apply(Expr *f, int n, Expr **v, Kont **k) {
    switch (f->tag) {
    case DEFINED:
        return apply(define(f->group->parts[f->group->binders + f->member], f->group), n, v, k);
    case LAMBDA: {
        expect_operands(f->binders, n);
        Expr *body = f->parts[n];
        for (int i = 0; i < n; i++) body = substitute(body, f->parts[i], v[i]);
        return body;
    }
    case PRIM: {
        if (!is(f, "call/cc")) return delta(f, n, v);
        expect_operands(1, n);
        Expr *escape = node(CONT, 0, 0);
        escape->captured = *k;
        return app(1, v[0], escape);
    }
    case CONT:
        expect_operands(1, n);
        *k = f->captured;
        return v[0];
    default:
        fail("expected a function to call, got %s", show(f));
    }
}

/* Steps <e, kret> until it is <v, kret>. */
static Expr *run(Expr *e) {
    Kont *k = NULL;
    for (;;) {
        if (e->tag == UNBOUND) {
            fail("unbound variable: %s", e->name);
        } else if (e->tag == IF || e->tag == APP) {      /* if, app */
            k = frame(e, 0, k);
            e = e->parts[0];
        } else if (e->tag == LETREC) {                   /* letrec */
            e = define(e->parts[e->count - 1], e);
        } else if (!k) {
            return e;
        } else if (k->form->tag == IF) {                 /* if-true, if-false */
            if (e->tag != BOOL) fail("if: expected a boolean, got %s", show(e));
            e = k->form->parts[e->truth ? 1 : 2];
            k = k->next;
        } else {
            /* A continuation may come back to a frame, so the value goes into a copy. */
            Kont *call = frame(k->form, k->done + 1, k->next);
            memcpy(call->values, k->values, k->done * sizeof(Expr *));
            call->values[k->done] = e;
            if (call->done < call->form->count) {        /* arg */
                e = call->form->parts[call->done];
                k = call;
            } else {                                     /* delta, beta, call/cc, throw */
                k = call->next;
                e = apply(call->values[0], call->done - 1, call->values + 1, &k);
            }
        }
    }
}

static Expr *program(void);

int main(void) { return puts(show(run(program()))) == EOF; }

/* ---- The program ---- */
