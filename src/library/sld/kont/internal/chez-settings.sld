;;; The parameters that tune Chez Scheme's compiler and collector. They hold their values and have no
;;; effect: kont always optimises, and keeps every check.

(define-library (kont internal chez-settings)
  (import (kont primitives) (kont syntax) (kont internal control))
  (export optimize-level debug-level run-cp0 cp0-effort-limit cp0-score-limit
          cp0-outer-unroll-limit commonization-level enable-cross-library-optimization
          generate-inspector-information generate-procedure-source-information
          generate-interrupt-trap generate-wpo-files compile-imported-libraries compile-profile
          undefined-variable-warnings debug-on-exception suppress-greeting collect-notify
          collect-trip-bytes collect-generation-radix collect-maximum-generation
          collect-request-handler release-minimum-generation case-sensitive)
  (begin
    ;; A parameter that has no effect.
    (define optimize-level (make-parameter 0))
    ;; A parameter that has no effect.
    (define debug-level (make-parameter 1))
    ;; A parameter that has no effect.
    (define run-cp0 (make-parameter (lambda (optimise program) (optimise program))))
    ;; A parameter that has no effect.
    (define cp0-effort-limit (make-parameter 200))
    ;; A parameter that has no effect.
    (define cp0-score-limit (make-parameter 20))
    ;; A parameter that has no effect.
    (define cp0-outer-unroll-limit (make-parameter 0))
    ;; A parameter that has no effect.
    (define commonization-level (make-parameter 0))
    ;; A parameter that has no effect.
    (define enable-cross-library-optimization (make-parameter #t))
    ;; A parameter that has no effect.
    (define generate-inspector-information (make-parameter #t))
    ;; A parameter that has no effect.
    (define generate-procedure-source-information (make-parameter #f))
    ;; A parameter that has no effect.
    (define generate-interrupt-trap (make-parameter #t))
    ;; A parameter that has no effect.
    (define generate-wpo-files (make-parameter #f))
    ;; A parameter that has no effect.
    (define compile-imported-libraries (make-parameter #f))
    ;; A parameter that has no effect.
    (define compile-profile (make-parameter #f))
    ;; A parameter that has no effect.
    (define undefined-variable-warnings (make-parameter #f))
    ;; A parameter that has no effect.
    (define debug-on-exception (make-parameter #f))
    ;; A parameter that has no effect.
    (define suppress-greeting (make-parameter #f))
    ;; A parameter that has no effect.
    (define collect-notify (make-parameter #f))
    ;; A parameter that has no effect.
    (define collect-trip-bytes (make-parameter 8388608))
    ;; A parameter that has no effect.
    (define collect-generation-radix (make-parameter 4))
    ;; A parameter that has no effect.
    (define collect-maximum-generation (make-parameter 4))
    ;; A parameter that has no effect.
    (define collect-request-handler (make-parameter (lambda () (collect-garbage))))
    ;; A parameter that has no effect.
    (define release-minimum-generation (make-parameter 4))
    ;; A parameter that can only hold `#t`.
    (define case-sensitive
      (make-parameter #t (lambda (sensitive?)
                           (or sensitive?
                               (%error 'case-sensitive 'other
                                       "to fold case, start the file with #!fold-case")))))))
