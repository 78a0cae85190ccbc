;;; The parts of `syntax-case` that are written in Scheme.

(define-library (kont internal syntax)
  (import (rename (kont primitives) (identifier? syntax-identifier?) (datum->syntax give-context))
          (kont syntax) (kont internal lists) (kont internal conditions)
          (kont internal condition-types) (only (kont internal control) make-parameter))
  (export with-syntax identifier-syntax generate-temporaries syntax-violation syntax-error-for
          syntax->list identifier? datum->syntax current-use)
  (begin
    ;; The use of a macro of `(kont renaming)` whose transformer is running, or `#f`.
    (define current-use (make-parameter #f))

    ;; Whether `object` is an identifier: a syntax object for one, or a symbol while a transformer
    ;; of `(kont renaming)` runs.
    (define (identifier? object)
      (if (symbol? object) (and (current-use) (not (keyword? object))) (syntax-identifier? object)))

    ;; A syntax object for `datum`, whose symbols mean what they would in the place of `identifier`.
    ;; As in Guile, that may also be a macro's whole input, or `#f` for the top level.
    (define (datum->syntax identifier datum)
      (if identifier (give-context identifier datum) (%at-top-level (syntax here) datum)))

    ;; `(with-syntax ((pattern expression) …) body …)` evaluates the body with the variables of each
    ;; pattern bound to the parts of its value.
    (define-syntax with-syntax
      (syntax-rules ()
        ((_ ((pattern value)) body1 body2 ...)
         (syntax-case value () (pattern (let () body1 body2 ...))))
        ((_ ((pattern value) ...) body1 body2 ...)
         (syntax-case (list value ...) () ((pattern ...) (let () body1 body2 ...))))))

    ;; `(identifier-syntax template)` is a transformer that puts the template in the place of its
    ;; keyword. `(identifier-syntax (name template) ((set! name pattern) template))` also rewrites
    ;; each assignment.
    (define-syntax identifier-syntax
      (syntax-rules (set!)
        ((_ template)
         (lambda (form)
           (syntax-case form ()
             ((_ . operands) (syntax (template . operands)))
             (_ (syntax template)))))
        ((_ (name reading) ((set! target value) writing))
         (make-variable-transformer
          (lambda (form)
            (syntax-case form (set!)
              ((set! target value) (syntax writing))
              ((name . operands) (syntax (reading . operands)))
              (name (syntax reading))))))))

    ;; The elements of a syntax object that is a list.
    (define (syntax->list form) (elements 'syntax->list form))

    (define (elements who form)
      (syntax-case form ()
        ((element ...) (syntax (element ...)))
        (_ (%wrong-type who "a list" form))))

    (define temporaries-made (vector 0))

    ;; A list with a new identifier for each element of `forms`, which may be a syntax object.
    (define (generate-temporaries forms)
      (map (lambda (form)
             (let ((count (+ (vector-ref temporaries-made 0) 1)))
               (vector-set! temporaries-made 0 count)
               (give-context (syntax here)
                             (string->uninterned-symbol
                              (string-append "t" (number->string count))))))
           (elements 'generate-temporaries forms)))

    ;; Raises a condition of type `&syntax`, which is reported at the subform or else at the form.
    ;; If `who` is `#f`, the form's keyword takes its place.
    (define syntax-violation
      (case-lambda
        ((who message form) (syntax-violation who message form #f))
        ((who message form subform)
         (unless (or (not who) (symbol? who) (string? who))
           (%wrong-type 'syntax-violation "a symbol, a string or #f" who))
         (unless (string? message) (%wrong-type 'syntax-violation "a string" message))
         (raise (syntax-error-for (or who (keyword-of form)) message form subform)))))

    (define (syntax-error-for who message form subform)
      (let* ((parts (list (make-message-condition message) (make-syntax-violation form subform)))
             (all (apply condition (if who (cons (make-who-condition who) parts) parts))))
        (%place-at! all subform form)
        all))

    (define (keyword-of form)
      (syntax-case form ()
        (keyword (syntax-identifier? (syntax keyword)) (syntax->datum (syntax keyword)))
        ((keyword . _) (syntax-identifier? (syntax keyword)) (syntax->datum (syntax keyword)))
        (_ #f)))))
