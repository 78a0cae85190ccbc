;;; R6RS's conditions for input and output.

(define-library (kont internal io-conditions)
  (import (kont primitives) (kont syntax) (kont internal condition-types))
  (export &i/o make-i/o-error i/o-error?
          &i/o-read make-i/o-read-error i/o-read-error?
          &i/o-write make-i/o-write-error i/o-write-error?
          &i/o-invalid-position make-i/o-invalid-position-error i/o-invalid-position-error?
          i/o-error-position
          &i/o-filename make-i/o-filename-error i/o-filename-error? i/o-error-filename
          &i/o-file-protection make-i/o-file-protection-error i/o-file-protection-error?
          &i/o-file-is-read-only make-i/o-file-is-read-only-error i/o-file-is-read-only-error?
          &i/o-file-already-exists make-i/o-file-already-exists-error i/o-file-already-exists-error?
          &i/o-file-does-not-exist make-i/o-file-does-not-exist-error i/o-file-does-not-exist-error?
          &i/o-port make-i/o-port-error i/o-port-error? i/o-error-port
          &i/o-decoding make-i/o-decoding-error i/o-decoding-error?
          &i/o-encoding make-i/o-encoding-error i/o-encoding-error? i/o-encoding-error-char
          io-conditions-of)
  (begin
    ;; Input or output has failed.
    (define-condition-type &i/o &error make-i/o-error i/o-error?)

    ;; A read has failed.
    (define-condition-type &i/o-read &i/o make-i/o-read-error i/o-read-error?)

    ;; A write has failed.
    (define-condition-type &i/o-write &i/o make-i/o-write-error i/o-write-error?)

    ;; A port has no such position.
    (define-condition-type &i/o-invalid-position &i/o
      make-i/o-invalid-position-error i/o-invalid-position-error?
      (position i/o-error-position))

    ;; An operation on a named file has failed.
    (define-condition-type &i/o-filename &i/o make-i/o-filename-error i/o-filename-error?
      (filename i/o-error-filename))

    ;; The program lacks the right to use a file in that way.
    (define-condition-type &i/o-file-protection &i/o-filename
      make-i/o-file-protection-error i/o-file-protection-error?)

    ;; A file is on a volume that can only be read.
    (define-condition-type &i/o-file-is-read-only &i/o-file-protection
      make-i/o-file-is-read-only-error i/o-file-is-read-only-error?)

    ;; A file that was to be new exists.
    (define-condition-type &i/o-file-already-exists &i/o-filename
      make-i/o-file-already-exists-error i/o-file-already-exists-error?)

    ;; There is no file of that name.
    (define-condition-type &i/o-file-does-not-exist &i/o-filename
      make-i/o-file-does-not-exist-error i/o-file-does-not-exist-error?)

    ;; An operation on a port has failed.
    (define-condition-type &i/o-port &i/o make-i/o-port-error i/o-port-error? (port i/o-error-port))

    ;; A port has met bytes that are no character in its encoding.
    (define-condition-type &i/o-decoding &i/o-port make-i/o-decoding-error i/o-decoding-error?)

    ;; A port's encoding lacks a character.
    (define-condition-type &i/o-encoding &i/o-port make-i/o-encoding-error i/o-encoding-error?
      (char i/o-encoding-error-char))

    ;; The simple conditions for the detail of a file error: `#f`, or `(reason errno field …)`.
    (define (io-conditions-of detail)
      (let ((make (lambda (constructor) (apply constructor (cddr detail)))))
        (case (and detail (car detail))
          ((filename) (list (make make-i/o-filename-error)))
          ((file-protection) (list (make make-i/o-file-protection-error)))
          ((file-is-read-only) (list (make make-i/o-file-is-read-only-error)))
          ((file-already-exists) (list (make make-i/o-file-already-exists-error)))
          ((file-does-not-exist) (list (make make-i/o-file-does-not-exist-error)))
          ((read) (list (make-i/o-read-error) (make make-i/o-port-error)))
          ((write) (list (make-i/o-write-error) (make make-i/o-port-error)))
          ((decoding) (list (make make-i/o-decoding-error)))
          ((encoding) (list (make make-i/o-encoding-error)))
          ((invalid-position)
           (list (make-i/o-invalid-position-error (cadddr detail))
                 (make-i/o-port-error (caddr detail))))
          (else (list (make-i/o-error))))))))
