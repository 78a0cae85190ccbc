;;; Chez Scheme's modules, and its tools for writing macros.

(define-library (kont internal chez-syntax)
  (import (except (kont primitives) identifier? datum->syntax)
          (kont syntax) (kont internal lists) (kont internal syntax)
          (only (kont internal control) interaction-environment load environment)
          (only (kont lenient) eval))
  (export library module import (rename import import-only) export indirect-export
          (rename indirect-export implicit-exports) alias meta meta-cond eval-when $primitive
          define-property make-compile-time-value (rename syntax-parameterize fluid-let-syntax)
          (rename define-syntax trace-define-syntax) with-implicit datum
          syntax->list syntax->vector (rename chez-syntax-error syntax-error)
          (rename syntax->datum syntax-object->datum) (rename datum->syntax datum->syntax-object)
          (rename free-identifier=? literal-identifier=?)
          syntax->annotation annotation? annotation-source annotation-expression annotation-stripped
          source-object-sfd source-object-bfp source-object-efp source-file-descriptor-path
          open-source-file
          eval (rename eval interpret) (rename eval compile) environment interaction-environment
          scheme-environment load)
  (begin
    ;; `(indirect-export keyword name …)` does nothing, since a macro can always use the names of
    ;; its own library.
    (define-syntax indirect-export (syntax-rules () ((_ . names) (begin))))

    ;; `(meta-cond (test form …) …)` stands for the forms of the first clause whose test is true
    ;; when the program is expanded.
    (define-syntax meta-cond
      (syntax-rules (else)
        ((_) (begin))
        ((_ (else form ...)) (begin form ...))
        ((_ (test form ...) clause ...)
         (splicing-let-syntax ((choose (if test
                                           (syntax-rules () ((_ then otherwise) then))
                                           (syntax-rules () ((_ then otherwise) otherwise)))))
           (choose (begin form ...) (meta-cond clause ...))))))

    ;; `(with-implicit (keyword name …) body …)` binds each name as a pattern variable, to the
    ;; identifier that it would be in the place of the keyword.
    (define-syntax with-implicit
      (syntax-rules ()
        ((_ (keyword name ...) body1 body2 ...)
         (with-syntax ((name (datum->syntax (syntax keyword) 'name)) ...) body1 body2 ...))))

    ;; `(datum template)` is `(syntax->datum #'template)`.
    (define-syntax datum (syntax-rules () ((_ template) (syntax->datum (syntax template)))))

    ;; The elements of a syntax object that is a vector.
    (define (syntax->vector form)
      (syntax-case form ()
        (#(element ...) (list->vector (syntax (element ...))))
        (_ (%wrong-type 'syntax->vector "a vector" form))))

    ;; Raises a syntax error at `form`, whose message is made of the strings.
    (define (chez-syntax-error form . strings)
      (let ((message (if (null? strings) "invalid syntax" (apply string-append strings))))
        (raise (syntax-error-for #f message form #f))))

    (define-record-type annotation
      (make-annotation expression source)
      is-annotation?
      (expression expression-of)
      (source source-of))

    (define-record-type source-object
      (make-source-object file start end)
      source-object?
      (file file-of)
      (start start-of)
      (end end-of))

    ;; What says where `form` stands in a file, or `#f` if it stands in none.
    (define (syntax->annotation form)
      (let ((place (%syntax-place form)))
        (and place (make-annotation (syntax->datum form) (apply make-source-object place)))))

    ;; Whether `object` came from `syntax->annotation`.
    (define (annotation? object) (is-annotation? object))

    (define-syntax field
      (syntax-rules ()
        ((_ who test? what get object) (if (test? object) (get object) (%wrong-type 'who what object)))))

    ;; The datum that `annotation` is for.
    (define (annotation-expression annotation)
      (field annotation-expression is-annotation? "an annotation" expression-of annotation))

    ;; The same as `annotation-expression`.
    (define annotation-stripped annotation-expression)

    ;; The source object of `annotation`.
    (define (annotation-source annotation)
      (field annotation-source is-annotation? "an annotation" source-of annotation))

    ;; The descriptor of the file of a source object, which is the file's name.
    (define (source-object-sfd source)
      (field source-object-sfd source-object? "a source object" file-of source))

    ;; How many characters of its file come before a source object.
    (define (source-object-bfp source)
      (field source-object-bfp source-object? "a source object" start-of source))

    ;; How many characters of its file come before the end of a source object.
    (define (source-object-efp source)
      (field source-object-efp source-object? "a source object" end-of source))

    ;; The name of the file that `descriptor` stands for.
    (define (source-file-descriptor-path descriptor)
      (field source-file-descriptor-path string? "a source file descriptor" values descriptor))

    ;; A port that reads the file that `descriptor` stands for, or `#f` if it has gone.
    (define (open-source-file descriptor)
      (let ((path (field open-source-file string? "a source file descriptor" values descriptor)))
        (and (file-exists? path) (open-input-file path))))

    ;; An environment with the names of `(chezscheme)`, in which nothing may be defined.
    (define (scheme-environment) (environment '(chezscheme)))))
