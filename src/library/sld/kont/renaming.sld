;;; Macros by explicit renaming and by syntactic closures, as MIT Scheme and chibi-scheme have them.
;;;
;;; Such a transformer takes plain lists and symbols. An identifier that a macro has introduced
;;; comes as a fresh symbol, and a list that the transformer passes on keeps its place in the text.

(define-library (kont renaming)
  (import (except (kont primitives) identifier?) (prefix (only (kont primitives) identifier?) syntax-)
          (kont syntax) (kont internal control) (kont internal lists) (kont internal vectors)
          (only (srfi 69) make-hash-table hash-table-ref/default hash-table-set!))
  (export er-macro-transformer ir-macro-transformer sc-macro-transformer rsc-macro-transformer
          make-syntactic-closure close-syntax identifier=? strip-syntactic-closures
          (rename strip-syntactic-closures identifier->symbol))
  (begin
    ;; One use of a macro. `originals` maps its fresh symbols and its input's lists to syntax objects.
    ;; `unclosed` holds those lists instead while their symbols would be the macro's own.
    (define-record-type use
      (make-use form originals unclosed)
      use?
      (form use-form)
      (originals use-originals)
      (unclosed use-unclosed))

    ;; Where the bare symbols of a form get their meanings: `rename` gives the symbol for that.
    (define-record-type syntactic-environment
      (make-environment use rename of-use?)
      environment?
      (use environment-use)
      (rename environment-rename)
      (of-use? environment-of-use?))

    (define current-use (make-parameter #f))

    (define (stand-in! use identifier)
      (let ((symbol (string->uninterned-symbol (symbol->string (syntax->datum identifier)))))
        (hash-table-set! (use-originals use) symbol identifier)
        symbol))

    (define (original use object) (hash-table-ref/default (use-originals use) object #f))

    ;; The input as data. With `hides-all?`, no identifier of it comes as its plain symbol.
    (define (unwrap use hides-all? is-unclosed?)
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
      (let walk ((form (use-form use)))
        (syntax-case form ()
          ((first more ... . tail)
           (let ((data (append (map walk (syntax (first more ...))) (walk (syntax tail)))))
             (hash-table-set! (if is-unclosed? (use-unclosed use) (use-originals use))
                              data
                              (cons form (list-copy data)))
             data))
          (#(element ...) (list->vector (map walk (syntax (element ...)))))
          (_ (if (syntax-identifier? form) (symbol-for form) (syntax->datum form))))))

    (define (same-elements? a b)
      (if (and (pair? a) (pair? b))
          (and (eq? (car a) (car b)) (same-elements? (cdr a) (cdr b)))
          (eq? a b)))

    ;; The output as syntax. `rename` gives the meaning of a symbol that stands for no identifier.
    (define (wrap use output rename)
      (let walk ((form output))
        (let ((known (original use form)))
          (cond ((symbol? form)
                 (or known (let ((symbol (rename form))) (or (original use symbol) (plain use symbol)))))
                ((pair? form)
                 (if (and known (same-elements? form (cdr known)))
                     (car known)
                     (cons (walk (car form)) (walk (cdr form)))))
                ((vector? form) (vector-map walk form))
                (else form)))))

    (define (plain use symbol) (%as-written (use-form use) symbol))

    ;; A procedure that gives the same fresh symbol for a name each time. It stands for what
    ;; `identifier` makes of the use and the name.
    (define (namer use identifier)
      (let ((given (make-hash-table eq?)))
        (lambda (name)
          (unless (symbol? name) (%wrong-type 'rename "a symbol" name))
          (cond ((original use name) name)
                ((hash-table-ref/default given name #f))
                (else
                 (let ((symbol (stand-in! use (identifier (use-form use) name))))
                   (hash-table-set! given name symbol)
                   symbol))))))

    (define (renamer use) (namer use %introduce))
    (define (injector use) (namer use %as-written))

    (define (same-meaning? use a b)
      (if (and (symbol? a) (symbol? b))
          (free-identifier=? (wrap use a values) (wrap use b values))
          (eq? a b)))

    ;; `call` gets the use and its renamer. If `renames-output?`, the bare symbols of the
    ;; output are the macro's own, and otherwise the user's.
    (define (transformer who procedure renames-output? call)
      (unless (procedure? procedure) (%wrong-type who "a procedure" procedure))
      (lambda (form)
        (let* ((use (make-use form (make-hash-table eq?) (make-hash-table eq?))) (rename (renamer use)))
          (parameterize ((current-use use))
            (wrap use (call use rename) (if renames-output? rename values))))))

    ;; A transformer from `(procedure form rename compare)`. A bare symbol in its output is the
    ;; user's, and `(rename symbol)` is the macro's own.
    (define (er-macro-transformer procedure)
      (transformer 'er-macro-transformer procedure #f
                   (lambda (use rename)
                     (procedure (unwrap use #f #f) rename (lambda (a b) (same-meaning? use a b))))))

    ;; A transformer from `(procedure form inject compare)`. A bare symbol in its output is the
    ;; macro's own, and `(inject symbol)` is the user's.
    (define (ir-macro-transformer procedure)
      (transformer 'ir-macro-transformer procedure #t
                   (lambda (use rename)
                     (define (own form) (if (symbol? form) (rename form) form))
                     (procedure (unwrap use #t #f)
                                (injector use)
                                (lambda (a b) (same-meaning? use (own a) (own b)))))))

    ;; A transformer from `(procedure form environment)`, which gets the environment of the use. A
    ;; bare symbol in its output is the macro's own.
    (define (sc-macro-transformer procedure)
      (closure-transformer 'sc-macro-transformer procedure #t))

    ;; A transformer from `(procedure form environment)`, which gets the environment of the macro. A
    ;; bare symbol in its output is the user's.
    (define (rsc-macro-transformer procedure)
      (closure-transformer 'rsc-macro-transformer procedure #f))

    (define (closure-transformer who procedure renames-output?)
      (transformer who procedure renames-output?
                   (lambda (use rename)
                     (let ((environment
                            (make-environment use (if renames-output? (injector use) rename)
                                              renames-output?)))
                       ;; The input's own lists count as the user's only once they are closed.
                       (procedure (unwrap use #f renames-output?) environment)))))

    ;; `form`, in which each symbol but the `free-names` means what it does in `environment`.
    (define (make-syntactic-closure environment free-names form)
      (unless (environment? environment)
        (%wrong-type 'make-syntactic-closure "a syntactic environment" environment))
      (unless (list? free-names) (%wrong-type 'make-syntactic-closure "a list" free-names))
      (let ((rename (environment-rename environment)) (use (environment-use environment)))
        (let walk ((form form))
          (cond ((symbol? form) (if (memq form free-names) form (rename form)))
                ((pair? form)
                 (let ((closed (cons (walk (car form)) (walk (cdr form))))
                       (known (hash-table-ref/default (use-unclosed use) form #f)))
                   (when (and known (environment-of-use? environment) (null? free-names)
                              (same-elements? form (cdr known)))
                     (hash-table-set! (use-originals use) closed (cons (car known) (list-copy closed))))
                   closed))
                ((vector? form) (vector-map walk form))
                (else form)))))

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
                     (close-syntax other other-environment)))

    ;; `form` with each renamed or closed identifier as its plain symbol.
    (define (strip-syntactic-closures form)
      (if (current-use) (syntax->datum (wrap (current-use) form values)) form))))
