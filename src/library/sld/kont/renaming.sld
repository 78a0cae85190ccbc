;;; Macros by explicit renaming and by syntactic closures, as MIT Scheme and chibi-scheme have them.
;;;
;;; Such a transformer takes plain lists and symbols. An identifier that a macro has introduced
;;; comes as a fresh symbol, and a list that the transformer passes on keeps its place in the text.

(define-library (kont renaming)
  (import (rename (kont primitives) (identifier? syntax-identifier?))
          (kont syntax) (kont internal control) (kont internal lists) (kont internal vectors)
          (only (kont internal syntax) current-use identifier?)
          (only (srfi 69) make-hash-table hash-table-ref/default hash-table-set!))
  (export er-macro-transformer ir-macro-transformer sc-macro-transformer rsc-macro-transformer
          make-syntactic-closure close-syntax identifier? identifier=? strip-syntactic-closures
          (rename strip-syntactic-closures identifier->symbol))
  (begin
    ;; One use of a macro. `originals` maps its fresh symbols to identifiers, and its input's lists
    ;; and vectors to their sources.
    (define-record-type use
      (make-use form originals)
      use?
      (form use-form)
      (originals use-originals))

    ;; The syntax that a list or a vector was made from, and the parts that it was made with.
    (define-record-type source
      (make-source syntax elements tail)
      source?
      (syntax source-syntax)
      (elements source-elements)
      (tail source-tail))

    ;; Where the bare symbols of a form get their meanings: `close` takes a form and its free names.
    (define-record-type syntactic-environment
      (make-environment use close)
      environment?
      (use environment-use)
      (close environment-close))

    (define (stand-in! use identifier)
      (let ((symbol (string->uninterned-symbol (symbol->string (syntax->datum identifier)))))
        (hash-table-set! (use-originals use) symbol identifier)
        symbol))

    (define (original use object) (hash-table-ref/default (use-originals use) object #f))

    ;; The input as data. With `hides-all?`, no identifier of it comes as its plain symbol.
    (define (unwrap use hides-all?)
      (define stand-ins (make-hash-table eq?))
      (define (symbol-for identifier)
        (let* ((name (syntax->datum identifier))
               (namesakes (hash-table-ref/default stand-ins name '())))
          (cond ((and (not hides-all?) (%as-written? identifier)) name)
                ((assoc identifier namesakes bound-identifier=?) => cdr)
                (else
                 (let ((symbol (stand-in! use identifier)))
                   (hash-table-set! stand-ins name (cons (cons identifier symbol) namesakes))
                   symbol)))))
      (define (made form build elements tail)
        (let ((data (build elements tail)))
          (hash-table-set! (use-originals use) data (make-source form elements tail))
          data))
      (let walk ((form (use-form use)))
        (syntax-case form ()
          ((first more ... . tail)
           (made form append (map walk (syntax (first more ...))) (walk (syntax tail))))
          (#(first more ...)
           (made form (lambda (elements tail) (list->vector elements))
                 (map walk (syntax (first more ...))) '()))
          (_ (if (syntax-identifier? form) (symbol-for form) (syntax->datum form))))))

    ;; The syntax that `data` was made from, unless the transformer has changed a part of it.
    (define (unchanged use data)
      (define (same? part was)
        (and (eq? part was) (or (not (source? (original use part))) (unchanged use part))))
      (let ((source (original use data)))
        (and source
             (let compare ((rest (if (vector? data) (vector->list data) data))
                           (elements (source-elements source)))
               (if (null? elements)
                   (same? rest (source-tail source))
                   (and (pair? rest)
                        (same? (car rest) (car elements))
                        (compare (cdr rest) (cdr elements)))))
             (source-syntax source))))

    ;; A copy of `form`, with its sharing and its cycles, that has what `rename` gives for each
    ;; symbol. With `keeps-input?`, a part of the input becomes its syntax again.
    (define (rewrite use form keeps-input? rename)
      (define copies (make-hash-table eq?))
      (let walk ((form form))
        (cond ((symbol? form) (rename form))
              ((not (or (pair? form) (vector? form))) form)
              ((hash-table-ref/default copies form #f))
              ((and keeps-input? (unchanged use form)))
              ((pair? form)
               (let ((copy (cons #f #f)))
                 (hash-table-set! copies form copy)
                 (set-car! copy (walk (car form)))
                 (set-cdr! copy (walk (cdr form)))
                 copy))
              (else
               (let ((copy (make-vector (vector-length form))))
                 (hash-table-set! copies form copy)
                 (vector-copy! copy 0 (vector-map walk form))
                 copy)))))

    ;; The output as syntax. `rename` gets each symbol that stands for no identifier.
    (define (wrap use output keeps-input? rename)
      (rewrite use output keeps-input?
               (lambda (symbol) (or (original use symbol) (original use (rename symbol)) symbol))))

    ;; A procedure that gives the same fresh symbol for a name each time. It stands for what
    ;; `identifier` makes of the use and the name.
    (define (namer use identifier)
      (let ((given (make-hash-table eq?)))
        (lambda (name)
          (unless (symbol? name) (%wrong-type 'rename "a symbol" name))
          (or (hash-table-ref/default given name #f)
              (let* ((base (or (original use name) name))
                     (symbol (stand-in! use (identifier (use-form use) base))))
                (hash-table-set! given name symbol)
                symbol)))))

    (define (renamer use unique?) (namer use (lambda (form name) (%introduce form name unique?))))

    ;; `rename` gets a symbol that stands for no identifier.
    (define (same-meaning? use a b rename)
      (define (identifier symbol)
        (or (original use symbol)
            (original use (rename symbol))
            (%as-written (use-form use) symbol)))
      (if (and (symbol? a) (symbol? b))
          (free-identifier=? (identifier a) (identifier b))
          (eq? a b)))

    ;; `expand` takes a use to its output.
    (define (transformer who procedure expand)
      (unless (procedure? procedure) (%wrong-type who "a procedure" procedure))
      (lambda (form)
        (let ((use (make-use form (make-hash-table eq?))))
          (parameterize ((current-use use)) (expand use)))))

    ;; A transformer from `(procedure form rename compare)`. A bare symbol in its output is the
    ;; user's, and `(rename symbol)` is the macro's own.
    (define (er-macro-transformer procedure)
      (define (expand use)
        (define (compare a b) (same-meaning? use a b values))
        (wrap use (procedure (unwrap use #f) (renamer use #f) compare) #t values))
      (transformer 'er-macro-transformer procedure expand))

    ;; A transformer from `(procedure form inject compare)`. A bare symbol in its output is the
    ;; macro's own, and `(inject symbol)` is the user's.
    (define (ir-macro-transformer procedure)
      (define (expand use)
        (define rename (renamer use #f))
        (define (compare a b) (same-meaning? use a b rename))
        (wrap use (procedure (unwrap use #t) (namer use %as-written) compare) #t rename))
      (transformer 'ir-macro-transformer procedure expand))

    ;; A transformer from `(procedure form environment)`, which gets the environment of the use. A
    ;; bare symbol in its output is the macro's own, except as the name of a top-level definition.
    (define (sc-macro-transformer procedure)
      (define (expand use)
        (define inject (namer use %as-written))
        (define (close form free-names) (closed use form free-names (null? free-names) inject))
        (%expose-definitions! (use-form use))
        (wrap use (procedure (unwrap use #f) (make-environment use close)) #f (renamer use #f)))
      (transformer 'sc-macro-transformer procedure expand))

    ;; A transformer from `(procedure form environment)`, which gets the environment of the macro. A
    ;; bare symbol in its output is the user's, and no two closures share an identifier.
    (define (rsc-macro-transformer procedure)
      (define (expand use)
        (define (close form free-names) (closed use form free-names #f (renamer use #t)))
        (wrap use (procedure (unwrap use #f) (make-environment use close)) #t values))
      (transformer 'rsc-macro-transformer procedure expand))

    (define (closed use form free-names keeps-input? rename)
      (rewrite use form keeps-input?
               (lambda (symbol)
                 (if (or (memq symbol free-names) (original use symbol)) symbol (rename symbol)))))

    ;; `form`, in which each symbol but the `free-names` means what it does in `environment`.
    (define (make-syntactic-closure environment free-names form)
      (unless (environment? environment)
        (%wrong-type 'make-syntactic-closure "a syntactic environment" environment))
      (unless (list? free-names) (%wrong-type 'make-syntactic-closure "a list" free-names))
      ((environment-close environment) form free-names))

    ;; `form`, with the meaning that it has in `environment`.
    (define (close-syntax form environment)
      (unless (environment? environment)
        (%wrong-type 'close-syntax "a syntactic environment" environment))
      (make-syntactic-closure environment '() form))

    ;; Whether two identifiers, each in its environment, refer to the same binding.
    (define (identifier=? environment identifier other-environment other)
      (unless (and (environment? environment) (environment? other-environment))
        (%wrong-type 'identifier=? "a syntactic environment"
                     (if (environment? environment) other-environment environment)))
      (same-meaning? (environment-use environment)
                     (close-syntax identifier environment)
                     (close-syntax other other-environment)
                     values))

    ;; `form` with each renamed or closed identifier as its plain symbol.
    (define (strip-syntactic-closures form)
      (if (current-use) (syntax->datum (wrap (current-use) form #f values)) form))))
