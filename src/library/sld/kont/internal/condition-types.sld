;;; The standard types of condition, and the syntax that defines one.

(define-library (kont internal condition-types)
  (import (kont primitives) (kont syntax) (kont internal conditions))
  (export define-condition-type condition-predicate condition-accessor
          &condition
          &message make-message-condition message-condition? condition-message
          &warning make-warning warning?
          &serious make-serious-condition serious-condition?
          &error make-error error?
          &violation make-violation violation?
          &assertion make-assertion-violation assertion-violation?
          &irritants make-irritants-condition irritants-condition? condition-irritants
          &who make-who-condition who-condition? condition-who
          &non-continuable make-non-continuable-violation non-continuable-violation?
          &implementation-restriction make-implementation-restriction-violation
          implementation-restriction-violation?
          &lexical make-lexical-violation lexical-violation?
          &syntax make-syntax-violation syntax-violation? syntax-violation-form
          syntax-violation-subform
          &undefined make-undefined-violation undefined-violation?
          &no-infinities make-no-infinities-violation no-infinities-violation?
          &no-nans make-no-nans-violation no-nans-violation?)
  (begin
    ;; The type from which all types of condition descend.
    (define-record-type (&condition #f #f) (nongenerative &condition))

    ;; `(define-condition-type name parent constructor predicate (field accessor) …)` defines a type
    ;; of condition. Its predicate and accessors also look into compound conditions.
    (define-syntax define-condition-type
      (syntax-rules ()
        ((_ name supertype constructor predicate (field accessor) ...)
         (begin
           (define-record-type (name constructor #f)
             (parent supertype)
             (fields (immutable field #f) ...))
           (define (predicate object) (and (component object (record-type-descriptor name)) #t))
           (define (accessor condition)
             (condition-field 'accessor condition (record-type-descriptor name) 'field))
           ...))))

    ;; A condition with a message for people to read.
    (define-condition-type &message &condition make-message-condition message-condition?
      (message condition-message))

    ;; A condition that need not stop the program.
    (define-condition-type &warning &condition make-warning warning?)

    ;; A condition that may not be ignored.
    (define-condition-type &serious &condition make-serious-condition serious-condition?)

    ;; Something has gone wrong in the program's dealings with the world. `error` raises one.
    (define-condition-type &error &serious make-error error?)

    ;; The program has broken a rule of the language or of a library.
    (define-condition-type &violation &serious make-violation violation?)

    ;; A procedure was called with the wrong arguments.
    (define-condition-type &assertion &violation make-assertion-violation assertion-violation?)

    ;; A list of the values that the condition is about.
    (define-condition-type &irritants &condition make-irritants-condition irritants-condition?
      (irritants condition-irritants))

    ;; The name of the procedure or macro that reports the condition.
    (define-condition-type &who &condition make-who-condition who-condition? (who condition-who))

    ;; A handler has returned from a `raise`.
    (define-condition-type &non-continuable &violation
      make-non-continuable-violation non-continuable-violation?)

    ;; A request is beyond a limit of kont.
    (define-condition-type &implementation-restriction &violation
      make-implementation-restriction-violation implementation-restriction-violation?)

    ;; A text is not a datum.
    (define-condition-type &lexical &violation make-lexical-violation lexical-violation?)

    ;; A form is malformed. The subform is the part at fault, or `#f`.
    (define-condition-type &syntax &violation make-syntax-violation syntax-violation?
      (form syntax-violation-form)
      (subform syntax-violation-subform))

    ;; A variable is unbound.
    (define-condition-type &undefined &violation make-undefined-violation undefined-violation?)

    ;; An infinity cannot be represented. kont never raises one.
    (define-condition-type &no-infinities &implementation-restriction
      make-no-infinities-violation no-infinities-violation?)

    ;; A NaN cannot be represented. kont never raises one.
    (define-condition-type &no-nans &implementation-restriction
      make-no-nans-violation no-nans-violation?)))
