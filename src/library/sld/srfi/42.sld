;;; SRFI 42: eager comprehensions. A qualifier is a generator, `(if test)`, `(not test)`,
;;; `(and test …)`, `(or test …)`, `(begin command …)` or `(nested qualifier …)`. A generator may
;;; have `(index i)` after its variable.

;; A generator is a macro that is used as `(generator next argument ...)`, where `next` is the start
;; of a form. It describes a loop, and expands into `next` with that description at its end:
;;
;;   ((binding ...) (command ...)      once, before the loop
;;    (binding ...)                    the loop's variables
;;    test                             whether there is another turn
;;    (binding ...) (command ...)      at the start of a turn
;;    test                             whether the turn counts; if not, the loop ends
;;    test                             after the turn: whether to go on
;;    (step ...))

(define-library (srfi 42)
  (import (scheme base) (scheme read) (only (kont primitives) %error %wrong-type))
  (export do-ec list-ec append-ec string-ec string-append-ec vector-ec vector-of-length-ec
          sum-ec product-ec min-ec max-ec any?-ec every?-ec first-ec last-ec fold-ec fold3-ec
          : :list :string :vector :integers :range :real-range :char-range :port :dispatched
          :do :let :parallel :while :until :generator-proc
          :-dispatch-ref :-dispatch-set! make-initial-:-dispatch dispatch-union)
  (begin
    ;;; Qualifiers

    ;; Runs `command` under the qualifiers. Every loop ends as soon as `done?` is true.
    (define-syntax qualify
      (syntax-rules (nested if not and or begin)
        ((_ done? () command) command)
        ((_ done? ((nested qualifier ...) . rest) command)
         (qualify done? (qualifier ... . rest) command))
        ((_ done? ((if test) . rest) command) (when test (qualify done? rest command)))
        ((_ done? ((not test) . rest) command) (unless test (qualify done? rest command)))
        ((_ done? ((and test ...) . rest) command) (when (and test ...) (qualify done? rest command)))
        ((_ done? ((or test ...) . rest) command) (when (or test ...) (qualify done? rest command)))
        ((_ done? ((begin effect ...) . rest) command)
         (begin effect ... (qualify done? rest command)))
        ((_ done? (generator . rest) command)
         (describe (run-loop done? (qualify done? rest command)) generator))))

    (define-syntax describe
      (syntax-rules (index :do :parallel :while :until)
        ((_ next (:do . arguments)) (:do next . arguments))
        ((_ next (:parallel . arguments)) (:parallel next . arguments))
        ((_ next (:while . arguments)) (:while next . arguments))
        ((_ next (:until . arguments)) (:until next . arguments))
        ((_ next (generator variable (index i) . arguments))
         (indexed next i (generator variable . arguments)))
        ((_ next (generator . arguments)) (generator next . arguments))))

    ;; `describe` gives every generator an index. Those here also take one themselves, since a
    ;; program's generator may expand straight into them.
    (define-syntax indexed
      (syntax-rules () ((_ next i generator) (:parallel next generator (:integers i)))))

    (define-syntax run-loop
      (syntax-rules ()
        ((_ done? turn (outer (setup ...) variables more? inner (start ...) counts? go-on? steps))
         (let outer
           setup ...
           (let loop variables
             (when more?
               (let inner
                 start ...
                 (when counts?
                   turn
                   (when (and (not done?) go-on?) (loop . steps))))))))))

    ;;; Generators

    ;; `(:do (binding …) test (step …))` is a loop like a named `let`. The long form is
    ;; `(:do (let (binding …) command …) (binding …) test (let (binding …) command …) test (step …))`.
    (define-syntax :do
      (syntax-rules (let)
        ((_ next variables more? steps) (:do next (let ()) variables more? (let ()) #t steps))
        ((_ (next ...) (let outer . setup) variables more? (let inner . start) go-on? steps)
         (next ... (outer setup variables more? inner start #t go-on? steps)))))

    ;; `(:let variable expression)` gives one value.
    (define-syntax :let
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:let variable . arguments)))
        ((_ next variable value) (:do next (let ((variable value))) () #t (let ()) #f ()))))

    ;; `(:parallel generator …)` runs the generators in step, until one of them ends.
    (define-syntax :parallel
      (syntax-rules ()
        ((_ next generator . others) (describe (join-others next others) generator))))

    (define-syntax join-others
      (syntax-rules ()
        ((_ (next ...) () loop) (next ... loop))
        ((_ next (generator . others) loop) (describe (join next others loop) generator))))

    (define-syntax join
      (syntax-rules ()
        ((_ next others
            ((outer ...) (setup ...) (variable ...) more? (inner ...) (start ...) counts? go-on?
             (step ...))
            (outer2 setup2 variables2 more2? inner2 start2 counts2? go-on2? steps2))
         (join-others next others
                      ((outer ... . outer2) (setup ... . setup2) (variable ... . variables2)
                       (and more? more2?) (inner ... . inner2) (start ... . start2)
                       (and counts? counts2?) (and go-on? go-on2?) (step ... . steps2))))))

    ;; `(:while generator test)` ends before the first value for which the test is false.
    (define-syntax :while
      (syntax-rules () ((_ next generator test) (describe (restrict next test #t) generator))))

    ;; `(:until generator test)` ends after the first value for which the test is true.
    (define-syntax :until
      (syntax-rules ()
        ((_ next generator test) (describe (restrict next #t (not test)) generator))))

    (define-syntax restrict
      (syntax-rules ()
        ((_ (next ...) before after (outer setup variables more? inner start counts? go-on? steps))
         (next ... (outer setup variables more? inner start
                    (and counts? before) (and go-on? after) steps)))))

    ;; `(:list variable list …)` gives the elements of the lists.
    (define-syntax :list
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:list variable . arguments)))
        ((_ next variable list ...)
         (:do next (let ()) ((rest (append list ...))) (not (null? rest))
              (let ((variable (car rest)))) #t ((cdr rest))))))

    (define-syntax over-indices
      (syntax-rules ()
        ((_ next variable expression length ref)
         (:do next (let ((all expression))) ((at 0)) (< at (length all))
              (let ((variable (ref all at)))) #t ((+ at 1))))))

    ;; `(:string variable string …)` gives the characters of the strings.
    (define-syntax :string
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:string variable . arguments)))
        ((_ next variable string) (over-indices next variable string string-length string-ref))
        ((_ next variable string ...) (:string next variable (string-append string ...)))))

    ;; `(:vector variable vector …)` gives the elements of the vectors.
    (define-syntax :vector
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:vector variable . arguments)))
        ((_ next variable vector) (over-indices next variable vector vector-length vector-ref))
        ((_ next variable vector ...) (:vector next variable (vector-append vector ...)))))

    ;; `(:integers variable)` counts from 0 without end.
    (define-syntax :integers
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:integers variable . arguments)))
        ((_ next variable) (:do next ((variable 0)) #t ((+ variable 1))))))

    (define (integer object)
      (if (exact-integer? object) object (%wrong-type ':range "an exact integer" object)))

    (define (not-zero who step)
      (if (zero? step) (%error who 'out-of-range "the step must not be zero:" step) step))

    ;; `(:range variable [start] stop [step])` gives exact integers up to, but without, `stop`.
    (define-syntax :range
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:range variable . arguments)))
        ((_ next variable stop) (:range next variable 0 stop))
        ((_ next variable start stop)
         (:do next (let ((from (integer start)) (to (integer stop)))) ((n from)) (< n to)
              (let ((variable n))) #t ((+ n 1))))
        ((_ next variable start stop step)
         (:do next
              (let ((from (integer start)) (to (integer stop)) (by (not-zero ':range (integer step)))))
              ((n from)) (if (positive? by) (< n to) (> n to))
              (let ((variable n))) #t ((+ n by))))))

    ;; `(:real-range variable [start] stop [step])` is `:range` for real numbers. The values are
    ;; inexact if any argument is.
    (define-syntax :real-range
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:real-range variable . arguments)))
        ((_ next variable stop) (:real-range next variable 0 stop 1))
        ((_ next variable start stop) (:real-range next variable start stop 1))
        ((_ next variable start stop step)
         (:do next
              (let ((from start) (to stop) (by (not-zero ':real-range step)))
                (unless (and (exact? to) (exact? by)) (set! from (inexact from))))
              ((n 0)) (< n (/ (- to from) by))
              (let ((variable (+ from (* by n))))) #t ((+ n 1))))))

    ;; `(:char-range variable first last)` gives the characters from `first` to `last`, with both.
    (define-syntax :char-range
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:char-range variable . arguments)))
        ((_ next variable first last)
         (:do next (let ((from (char->integer first)) (to (char->integer last))))
              ((n from)) (<= n to) (let ((variable (integer->char n)))) #t ((+ n 1))))))

    ;; `(:port variable port [reader])` gives what `reader`, by default `read`, takes from the port.
    (define-syntax :port
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:port variable . arguments)))
        ((_ next variable port) (:port next variable port read))
        ((_ next variable port reader)
         (:do next (let ((source port) (take reader)))
              ((variable (take source))) (not (eof-object? variable))
              (let ()) #t ((take source))))))

    ;;; Dispatch

    ;; `(: variable argument …)` is the generator that fits its arguments: lists, strings, vectors,
    ;; the bounds of a range, or a port.
    (define-syntax :
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (: variable . arguments)))
        ((_ next variable argument ...) (:dispatched next variable (:-dispatch-ref) argument ...))))

    (define empty (list 'empty))

    (define (dispatched dispatch arguments)
      (let ((source (dispatch arguments)))
        (if (procedure? source) source (%error ': 'wrong-type "no generator fits" arguments))))

    ;; `(:dispatched variable dispatch argument …)` calls `dispatch` with a list of the arguments.
    ;; That gives `#f`, or a procedure as `:generator-proc` makes.
    (define-syntax :dispatched
      (syntax-rules (index)
        ((_ next variable (index i) . arguments) (indexed next i (:dispatched variable . arguments)))
        ((_ next variable dispatch argument ...)
         (:do next (let ((source (dispatched dispatch (list argument ...)))))
              ((variable (source empty))) (not (eq? variable empty))
              (let ()) #t ((source empty))))))

    ;; `(:generator-proc (generator argument …))` is a procedure that gives the generator's next
    ;; value at each call, and its own argument when there is none left.
    (define-syntax :generator-proc
      (syntax-rules ()
        ((_ (generator argument ...))
         (describe (loop-as-procedure value) (generator value argument ...)))))

    (define-syntax loop-as-procedure
      (syntax-rules ()
        ((_ value (outer (setup ...) ((variable initial) ...) more? inner (start ...) counts? go-on?
                   steps))
         (let outer
           setup ...
           (let ((variable initial) ... (open? #t))
             (lambda (none)
               (if (and open? more?)
                   (let inner
                     start ...
                     (if counts?
                         (let ((result value))
                           (if go-on? (assign-all (variable ...) steps ()) (set! open? #f))
                           result)
                         (begin (set! open? #f) none)))
                   none)))))))

    ;; Evaluates all the values before it assigns any.
    (define-syntax assign-all
      (syntax-rules ()
        ((_ (variable . variables) (value . values) (done ...))
         (assign-all variables values (done ... (variable new value))))
        ((_ () () ((variable new value) ...)) (let ((new value) ...) (set! variable new) ... #t))))

    (define (all? test? list) (every?-ec (:list element list) (test? element)))

    (define (dispatch-on-type arguments)
      (define (argument at default) (if (< at (length arguments)) (list-ref arguments at) default))
      (define-syntax range
        (syntax-rules ()
          ((_ generator)
           (case (length arguments)
             ((1) (:generator-proc (generator (car arguments))))
             ((2 3) (:generator-proc (generator (car arguments) (cadr arguments) (argument 2 1))))
             (else #f)))))
      (cond ((null? arguments) 'srfi-42)
            ((all? exact-integer? arguments) (range :range))
            ((all? list? arguments) (:generator-proc (:list (apply append arguments))))
            ((all? string? arguments) (:generator-proc (:string (apply string-append arguments))))
            ((all? vector? arguments) (:generator-proc (:vector (apply vector-append arguments))))
            ((all? real? arguments) (range :real-range))
            ((> (length arguments) 2) #f)
            ((and (char? (car arguments)) (char? (argument 1 #f)))
             (:generator-proc (:char-range (car arguments) (cadr arguments))))
            ((and (input-port? (car arguments)) (procedure? (argument 1 read)))
             (:generator-proc (:port (car arguments) (argument 1 read))))
            (else #f)))

    ;; The dispatcher that `:` starts out with.
    (define (make-initial-:-dispatch) dispatch-on-type)

    (define current-dispatch (vector dispatch-on-type))

    ;; The dispatcher of `:`.
    (define (:-dispatch-ref) (vector-ref current-dispatch 0))

    ;; Replaces the dispatcher of `:`.
    (define (:-dispatch-set! dispatch)
      (unless (procedure? dispatch) (%wrong-type ':-dispatch-set! "a procedure" dispatch))
      (vector-set! current-dispatch 0 dispatch))

    ;; A dispatcher that takes what either of the two takes. It is an error if both do.
    (define (dispatch-union first second)
      (lambda (arguments)
        (let ((a (first arguments)) (b (second arguments)))
          (cond ((not (and a b)) (or a b))
                ((null? arguments) (append (if (list? a) a (list a)) (if (list? b) b (list b))))
                (else (%error 'dispatch-union 'other "both dispatchers take" arguments))))))

    ;;; Comprehensions

    ;; `(do-ec qualifier … command)` runs the command for each binding of the qualifiers.
    (define-syntax do-ec
      (syntax-rules ()
        ((_ qualifier ... command) (begin (qualify #f (qualifier ...) command) (if #f #f)))))

    ;; `(fold-ec seed qualifier … expression procedure)` calls `procedure` with each value and the
    ;; result so far.
    (define-syntax fold-ec
      (syntax-rules ()
        ((_ seed qualifier ... expression procedure)
         (let ((result seed))
           (do-ec qualifier ... (let ((value expression)) (set! result (procedure value result))))
           result))))

    ;; `(fold3-ec default qualifier … expression first procedure)` is like `fold-ec`, but starts
    ;; from `first` of the first value. With no value it evaluates `default`.
    (define-syntax fold3-ec
      (syntax-rules ()
        ((_ default qualifier ... expression first procedure)
         (let ((result (fold-ec empty qualifier ... expression
                                (lambda (value result)
                                  (if (eq? result empty) (first value) (procedure value result))))))
           (if (eq? result empty) default result)))))

    ;; `(list-ec qualifier … expression)` is a list of the values.
    (define-syntax list-ec
      (syntax-rules () ((_ part ...) (reverse (fold-ec '() part ... cons)))))

    ;; Like `list-ec`, but appends the values, which are lists.
    (define-syntax append-ec (syntax-rules () ((_ part ...) (apply append (list-ec part ...)))))

    ;; Like `list-ec`, but makes a string of the values, which are characters.
    (define-syntax string-ec (syntax-rules () ((_ part ...) (list->string (list-ec part ...)))))

    ;; Like `list-ec`, but appends the values, which are strings.
    (define-syntax string-append-ec
      (syntax-rules () ((_ part ...) (apply string-append (list-ec part ...)))))

    ;; Like `list-ec`, but makes a vector.
    (define-syntax vector-ec (syntax-rules () ((_ part ...) (list->vector (list-ec part ...)))))

    (define (of-length count vector)
      (if (= (vector-length vector) count)
          vector
          (%error 'vector-of-length-ec 'out-of-range "the number of values is not" count)))

    ;; `(vector-of-length-ec count qualifier … expression)` is `vector-ec` for exactly `count` values.
    (define-syntax vector-of-length-ec
      (syntax-rules () ((_ count part ...) (of-length count (vector-ec part ...)))))

    ;; `(sum-ec qualifier … expression)` is the sum of the values.
    (define-syntax sum-ec (syntax-rules () ((_ part ...) (fold-ec 0 part ... +))))

    ;; `(product-ec qualifier … expression)` is the product of the values.
    (define-syntax product-ec (syntax-rules () ((_ part ...) (fold-ec 1 part ... *))))

    (define (no-value who) (%error who 'out-of-range "there is no value"))

    ;; `(min-ec qualifier … expression)` is the least of the values.
    (define-syntax min-ec
      (syntax-rules () ((_ part ...) (fold3-ec (no-value 'min-ec) part ... min min))))

    ;; `(max-ec qualifier … expression)` is the greatest of the values.
    (define-syntax max-ec
      (syntax-rules () ((_ part ...) (fold3-ec (no-value 'max-ec) part ... max max))))

    ;; `(last-ec default qualifier … expression)` is the last value, or `default`.
    (define-syntax last-ec
      (syntax-rules () ((_ default part ...) (fold-ec default part ... (lambda (new old) new)))))

    ;; `(first-ec default qualifier … expression)` is the first value, or `default`. It stops there.
    (define-syntax first-ec
      (syntax-rules ()
        ((_ default qualifier ... expression)
         (let ((result default) (found? #f))
           (qualify found? (qualifier ...) (begin (set! result expression) (set! found? #t)))
           result))))

    ;; `(any?-ec qualifier … test)` is whether the test is ever true. It stops there.
    (define-syntax any?-ec
      (syntax-rules () ((_ qualifier ... test) (first-ec #f qualifier ... (if test) #t))))

    ;; `(every?-ec qualifier … test)` is whether the test is always true. It stops where it is not.
    (define-syntax every?-ec
      (syntax-rules () ((_ qualifier ... test) (first-ec #t qualifier ... (not test) #f))))))
