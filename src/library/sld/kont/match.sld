;;; Pattern matching in the style of Andrew Wright, as Guile and chibi have it.
;;;
;;; A pattern is compiled in two passes. `plan` takes it apart into a flat list of steps, such as
;;; "test this" and "bind that", and finds its variables. `run` nests the steps into code.
;;;
;;; Invariant: `run` copies its failure into every test, so that is always a single call. The
;;; success, which holds the user's body, is never copied.

(define-library (kont match)
  (import (scheme base)
          (only (kont primitives)
                %dialect-equal? %make-throw %record? %record-ref %record-set! %record-field-index
                circular-list?))
  (export match match-lambda match-lambda* match-let match-let* match-letrec)
  (begin
    ;; `(match expression (pattern body …) …)` evaluates the body of the first pattern that fits the
    ;; value. A body that starts with `(=> name)` may call `name` to try the later clauses.
    (define-syntax match
      (syntax-rules ()
        ((_ expression clause ...) (let ((value expression)) (try-clauses value clause ...)))))

    ;; `(match-lambda clause …)` is a procedure that matches its one argument.
    (define-syntax match-lambda
      (syntax-rules () ((_ clause ...) (lambda (value) (try-clauses value clause ...)))))

    ;; `(match-lambda* clause …)` is a procedure that matches the list of its arguments.
    (define-syntax match-lambda*
      (syntax-rules () ((_ clause ...) (lambda value (try-clauses value clause ...)))))

    ;; `let`, named or not, with a pattern in place of each variable.
    (define-syntax match-let
      (syntax-rules ()
        ((_ (binding ...) body1 body2 ...)
         (with-temporaries (binding ...) () (bind-patterns (let) (let () body1 body2 ...))))
        ((_ name (binding ...) body1 body2 ...)
         (with-temporaries (binding ...) () (bind-patterns (let name) (let () body1 body2 ...))))))

    ;; `let*` with a pattern in place of each variable.
    (define-syntax match-let*
      (syntax-rules ()
        ((_ () body1 body2 ...) (let () body1 body2 ...))
        ((_ (binding . bindings) body1 body2 ...)
         (match-let (binding) (match-let* bindings body1 body2 ...)))))

    ;; `letrec` with a pattern in place of each variable.
    (define-syntax match-letrec
      (syntax-rules ()
        ((_ ((pattern expression) ...) body1 body2 ...)
         (plan (((pattern ...) all #f)) () () ()
               (define-matched all (list expression ...) (let () body1 body2 ...))))))

    ;; Guile's `catch` sees it under the key `match-error`.
    (define (no-match . values)
      (raise (%make-throw 'user "match: no pattern fits:" values
                          (append '(throw match-error "match" "no matching pattern") values))))

    (define-syntax try-clauses
      (syntax-rules (=>)
        ((_ value) (no-match value))
        ((_ value (pattern (=> name) body1 body2 ...) . clauses)
         (let ((next (lambda () (try-clauses value . clauses))))
           (plan ((pattern value #f)) () () ()
                 (run-plan (let ((name next)) body1 body2 ...) (next)))))
        ((_ value (pattern body1 body2 ...) . clauses)
         (let ((next (lambda () (try-clauses value . clauses))))
           (plan ((pattern value #f)) () () () (run-plan (let () body1 body2 ...) (next)))))
        ((_ value clause . clauses)
         (syntax-error "match: expected (pattern body ...), got" clause))))

    (define-syntax bind-patterns
      (syntax-rules ()
        ((_ (binder ...) body (((pattern expression) value) ...))
         (binder ... ((value expression) ...)
           (plan ((pattern value #f) ...) () () () (run-plan body (no-match value ...)))))))

    (define-syntax define-matched
      (syntax-rules ()
        ((_ all expression body steps (variable ...))
         (let ()
           (define-values (variable ...)
             (let ((all expression)) (run steps (values variable ...) (no-match all))))
           body))))

    ;; Goes on with `(k … ((item temporary) …))`.
    (define-syntax with-temporaries
      (syntax-rules ()
        ((_ () done (k ...)) (k ... done))
        ((_ (item . items) (done ...) k) (with-temporaries items (done ... (item temporary)) k))))

    ;;; The first pass

    ;; `(plan work steps old new (k …))` ends in `(k … steps new)`. Each item of work is
    ;; `(pattern value place)`, where the value is a variable, and the place is `#f` or
    ;; `(getter (setter …))`. `old` are the variables bound outside this plan, and `new` its own.
    (define-syntax plan
      (syntax-rules ::: (_ quote quasiquote and or not ? = $ struct @ object get! set! ***
                         |elements from| |fields from|)
        ((plan () steps old new (k :::)) (k ::: steps new))
        ((plan ((_ v place) . work) . state) (plan work . state))
        ((plan ((() v place) . work) . state) (then ((test (null? v))) work . state))
        ((plan (('datum v place) . work) . state) (then ((test (equal? v 'datum))) work . state))
        ((plan ((`template v place) . work) . state) (plan-template template v place work . state))
        ((plan (((and p :::) v place) . work) . state) (plan ((p v place) ::: . work) . state))
        ((plan (((or) v place) . work) . state) (then ((test #f)) work . state))
        ((plan (((or p) v place) . work) . state) (plan ((p v place) . work) . state))
        ((plan (((or p . others) v place) . work) steps (old :::) (new :::) k)
         (plan ((p v place)) () (old ::: new :::) ()
               (plan-others ((or . others) v place) (old ::: new :::)
                            (work steps (old :::) (new :::) k))))
        ((plan (((not p1 p2 :::) v place) . work) steps (old :::) (new :::) k)
         (plan (((or p1 p2 :::) v place)) () (old ::: new :::) ()
               (resume-not (work steps (old :::) (new :::) k))))
        ((plan (((? test? p :::) v place) . work) . state)
         (then ((test (test? v))) ((p v place) ::: . work) . state))
        ((plan (((= view p) v place) . work) . state)
         (then ((bind seen (view v))) ((p seen #f) . work) . state))
        ((plan (((get! name) v (getter setter)) . work) . state)
         (plan (((= (lambda (ignored) (lambda () getter)) name) v #f) . work) . state))
        ((plan (((set! name) v (getter (setter :::))) . work) . state)
         (plan (((= (lambda (ignored) (lambda (x) (setter ::: x))) name) v #f) . work) . state))

        ((plan (((struct . rest) v place) . work) . state)
         (plan ((($ . rest) v place) . work) . state))
        ((plan (((object . rest) v place) . work) . state)
         (plan (((@ . rest) v place) . work) . state))
        ((plan ((($ type p :::) v place) . work) . state)
         (then ((test (%record? v type))) (((|fields from| type 0 p :::) v #f) . work) . state))
        ((plan (((@ type (field p) :::) v place) . work) . state)
         (then ((test (%record? v type))) (((|fields from| type 'field p) v #f) ::: . work)
               . state))
        ((plan (((|fields from| type key) v place) . work) . state) (plan work . state))
        ((plan (((|fields from| type key p . more) v place) . work) . state)
         (then ((bind at (%record-field-index type key)) (bind field (%record-ref v type at)))
               ((p field ((%record-ref v type at) (%record-set! v type at)))
                ((|fields from| type (+ at 1) . more) v #f) . work)
               . state))

        ((plan ((#(p :::) v place) . work) . state)
         (then ((test (vector? v))) (((|elements from| 0 p :::) v #f) . work) . state))
        ((plan (((|elements from| at) v place) . work) . state)
         (then ((test (= (vector-length v) at))) work . state))
        ((plan (((|elements from| at p . more) v place) . work) . state)
         (if-repeated (p . more)
           (plan-as-list (p . more) (vector->list v at) work state)
           (then ((test (< at (vector-length v))) (bind element (vector-ref v at)))
                 ((p element ((vector-ref v at) (vector-set! v at)))
                  ((|elements from| (+ at 1) . more) v #f) . work)
                 . state)))

        ((plan (((p *** q) v place) . work) . state)
         (then ((bind found (search-tree v (fits? p) (fits? q))))
               ((((p ___) . q) found #f) . work)
               . state))
        ((plan (((p . q) v place) . work) . state)
         (if-repeated (p . q)
           (plan-repeat v work state)
           (then ((test (pair? v)) (bind head (car v)) (bind tail (cdr v)))
                 ((p head ((car v) (set-car! v))) (q tail ((cdr v) (set-cdr! v))) . work)
                 . state)))

        ;; As a pattern of `syntax-rules`, an atom matches `probe` only if it is an identifier that
        ;; is not among the literals. A constant, and a variable met before, are compared.
        ((plan ((atom v place) . work) steps (old :::) (new :::) k)
         (let-syntax ((choose (syntax-rules (old ::: new :::)
                                ((choose atom fresh known) fresh)
                                ((choose other fresh known) known))))
           (choose probe
                   (then ((bind atom v)) work steps (old :::) (new ::: atom) k)
                   (then ((test (%dialect-equal? v atom))) work steps (old :::) (new :::) k))))))

    ;; Adds steps to the plan, and goes on.
    (define-syntax then
      (syntax-rules ()
        ((_ (next ...) work (step ...) . state) (plan work (step ... next ...) . state))))

    ;; Goes on with `(k … element fewest most rest)` if the list pattern starts with a repetition.
    (define-syntax if-repeated
      (syntax-rules ::: (... ___ ..1 **1 =.. *..)
        ((_ (p ... . rest) (k :::) otherwise) (k ::: p 0 #f rest))
        ((_ (p ___ . rest) (k :::) otherwise) (k ::: p 0 #f rest))
        ((_ (p ..1 . rest) (k :::) otherwise) (k ::: p 1 #f rest))
        ((_ (p **1 . rest) (k :::) otherwise) (k ::: p 1 #f rest))
        ((_ (p =.. count . rest) (k :::) otherwise) (k ::: p count count rest))
        ((_ (p *.. fewest most . rest) (k :::) otherwise) (k ::: p fewest most rest))
        ((_ pattern k otherwise) otherwise)))

    (define-syntax plan-template
      (syntax-rules ::: (unquote unquote-splicing ...)
        ((_ ,p v place work . state) (plan ((p v place) . work) . state))
        ((_ (,@p) v place work . state) (plan ((p v place) . work) . state))
        ((_ (,@p . rest) v place work . state) (plan (((p ___ . `rest) v place) . work) . state))
        ((_ (t ... . rest) v place work . state) (plan (((`t ___ . `rest) v place) . work) . state))
        ((_ (t . rest) v place work . state) (plan (((`t . `rest) v place) . work) . state))
        ((_ #(t :::) v place work . state)
         (plan (((? vector? (= vector->list `(t :::))) v place) . work) . state))
        ((_ atom v place work . state) (plan (('atom v place) . work) . state))))

    (define-syntax plan-as-list
      (syntax-rules ()
        ((_ pattern expression work state . ignored)
         (then ((bind elements expression)) ((pattern elements #f) . work) . state))))

    ;; An `or` binds the variables of both its sides. Planning them once more drops the duplicates.
    (define-syntax plan-others
      (syntax-rules ()
        ((_ item bound saved first first-new)
         (plan (item) () bound () (unite saved first first-new)))))

    (define-syntax unite
      (syntax-rules ()
        ((_ saved first (a ...) second (b ...))
         (plan (((and a ... b ...) ignored #f)) () () () (resume-or saved first second)))))

    (define-syntax resume-or
      (syntax-rules ()
        ((_ (work steps old (new ...) k) first second ignored (variable ...))
         (then ((either (variable ...) first second)) work steps old (new ... variable ...) k))))

    (define-syntax resume-not
      (syntax-rules ()
        ((_ (work . state) steps variables) (then ((neither steps)) work . state))))

    ;; The element has a plan of its own. Each of its variables is then matched against the list of
    ;; its values.
    (define-syntax plan-repeat
      (syntax-rules ()
        ((_ v work state element fewest most rest)
         (plan ((element item #f)) () () () (name-lists (v item fewest most rest work state))))))

    (define-syntax name-lists
      (syntax-rules ()
        ((_ saved steps variables) (with-temporaries variables () (resume-repeat saved steps)))))

    (define-syntax resume-repeat
      (syntax-rules ()
        ((_ (v item fewest most rest work state) steps ((variable all) ...))
         (then ((bind count (- (count-pairs v) (pairs-in rest)))
                (test (and (<= fewest count) (or (not most) (<= count most))))
                (repeat v count item steps ((variable all) ...) tail))
               ((variable all #f) ... (rest tail #f) . work)
               . state))))

    ;; How many pairs the pattern after a repetition needs.
    (define-syntax pairs-in
      (syntax-rules (quasiquote unquote ?)
        ((_ `,p) (pairs-in p))
        ((_ `(t . rest)) (+ 1 (pairs-in `rest)))
        ((_ `atom) 0)
        ((_ (? . rest)) 0)
        ((_ (p . rest))
         (if-repeated (p . rest)
           (syntax-error "match: a list may have only one repetition; the second is of")
           (+ 1 (pairs-in rest))))
        ((_ atom) 0)))

    ;; A cycle gives -1, which no repetition fits. Only a long list is tested for one.
    (define (count-pairs list)
      (let loop ((list list) (count 0))
        (cond ((not (pair? list)) count)
              ((and (= count 1000) (circular-list? list)) -1)
              (else (loop (cdr list) (+ count 1))))))

    (define-syntax fits?
      (syntax-rules () ((_ pattern) (match-lambda (pattern #t) (other #f)))))

    ;; The first node that is a goal, depth first, paired with the heads of the lists above it.
    (define (search-tree tree may-enter? goal?)
      (let visit ((node tree) (path '()))
        (cond ((goal? node) (cons (reverse path) node))
              ((and (pair? node) (may-enter? (car node)))
               (let next ((children (cdr node)))
                 (and (pair? children)
                      (or (visit (car children) (cons (car node) path)) (next (cdr children))))))
              (else #f))))

    ;;; The second pass

    (define-syntax run-plan
      (syntax-rules () ((_ success failure steps variables) (run steps success failure))))

    (define-syntax run
      (syntax-rules (test bind either neither repeat)
        ((_ () success failure) success)
        ((_ ((test condition) . steps) success failure)
         (if condition (run steps success failure) failure))
        ((_ ((bind variable expression) . steps) success failure)
         (let ((variable expression)) (run steps success failure)))
        ((_ ((either (variable ...) first second) . steps) success failure)
         (let ((matched (lambda (variable ...) (run steps success failure))) (variable #f) ...)
           (let ((try-second (lambda () (run second (matched variable ...) failure))))
             (run first (matched variable ...) (try-second)))))
        ((_ ((neither inner) . steps) success failure)
         (let ((unmatched (lambda () (run steps success failure))))
           (run inner failure (unmatched))))
        ((_ ((repeat list count item inner ((variable all) ...) tail) . steps) success failure)
         (let loop ((tail list) (left count) (all '()) ...)
           (if (zero? left)
               (let ((all (reverse all)) ...) (run steps success failure))
               (let ((item (car tail)))
                 (run inner (loop (cdr tail) (- left 1) (cons variable all) ...) failure)))))))))
