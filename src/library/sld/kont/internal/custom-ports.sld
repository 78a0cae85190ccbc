;;; Ports whose input and output are the work of Scheme procedures.
;;;
;;; A primitive that meets such a port has the port's driver called in its place, as
;;; `src/runtime/port/custom.rs` explains. Output is delivered at the end of each call, so that none
;;; is lost when a port is dropped or the program ends.

(define-library (kont internal custom-ports)
  (import (kont primitives) (kont syntax) (kont internal expect))
  (export make-custom-binary-input-port make-custom-binary-output-port
          make-custom-binary-input/output-port make-custom-textual-input-port
          make-custom-textual-output-port make-custom-textual-input/output-port custom-port)
  (begin
    (define buffer-size 1024)

    (define (checked-count name count least most)
      (if (and (exact-integer? count) (<= least count most))
          count
          (%error name 'out-of-range
                  (string-append "the procedure of a custom port must return a count from "
                                 (number->string least) " to " (number->string most) ", got")
                  count)))

    ;; `content` is `text`, `bytes`, or `either` for a port that takes both and moves bytes. Each
    ;; procedure may be `#f`, and `more` may hold one to call on a flush.
    (define (custom-port who name content read! write! get-position set-position! close more)
      (define text? (eq? content 'text))
      (define flush (and (pair? more) (car more)))
      (define buffer (and read! (if text? (make-string buffer-size) (make-bytevector buffer-size))))
      (define position-before-read #f)

      ;; Only a position that counts bytes can be worked back over what has been read ahead.
      (define (counts? position) (and (not text?) (exact-integer? position)))

      (define (feed! port)
        (when get-position (set! position-before-read (get-position)))
        (let* ((most (if (and get-position (not (counts? position-before-read))) 1 buffer-size))
               (count (checked-count 'read! (read! buffer 0 most) 0 most)))
          (unless (%feed! port buffer count) (feed! port))))

      (define (position port)
        (let ((ahead (%fed-ahead port)))
          (cond ((zero? ahead) (get-position))
                ((counts? position-before-read) (- (get-position) ahead))
                (else position-before-read))))

      (define (move! port position)
        (set-position! position)
        (%forget-fed! port))

      (define (deliver! port)
        (let ((output (%take-undelivered port text?)))
          (when output
            (when (and read! get-position set-position! (positive? (%fed-ahead port)))
              (move! port (position port)))
            (let loop ((start 0) (left (if text? (string-length output) (bytevector-length output))))
              (when (positive? left)
                (let ((count (checked-count 'write! (write! output start left) 1 left)))
                  (loop (+ start count) (- left count))))))))

      (define (drive call)
        (let ((port (car call)) (primitive (cadr call)) (arguments (cddr call)))
          (cond ((eq? primitive port-position) (position port))
                ((eq? primitive set-port-position!)
                 (when flush (flush))
                 (move! port (cadr arguments)))
                (else
                 (let ((result (%attempt port primitive arguments call)))
                   (cond ((eq? result call) (feed! port) (drive call))
                         (else
                          (when write! (deliver! port))
                          (when (and flush (or (eq? primitive flush-output-port) (port-closed? port)))
                            (flush))
                          (when (and close (port-closed? port)) (close))
                          result)))))))

      (expect who (lambda (object) (or (not object) (procedure? object))) "a procedure or #f"
              get-position set-position! close flush)
      (%make-custom-port (cond ((string? name) name) ((symbol? name) (symbol->string name)) (else ""))
                         (cond ((not write!) 'input) (read! 'both) (else 'output))
                         content (and get-position #t) (and set-position! #t) drive))

    (define (required who procedure)
      (expect who procedure? "a procedure" procedure)
      procedure)

    ;; A binary port whose input comes from `(read! bytevector start count)`, which returns how many
    ;; bytes it has stored, or zero at the end. Each of the other procedures may be `#f`.
    (define (make-custom-binary-input-port id read! get-position set-position! close)
      (let ((who 'make-custom-binary-input-port))
        (custom-port who id 'bytes (required who read!) #f get-position set-position! close '())))

    ;; A binary port whose output goes to `(write! bytevector start count)`, which returns how many
    ;; bytes it has taken. Each of the other procedures may be `#f`.
    (define (make-custom-binary-output-port id write! get-position set-position! close . flush)
      (let ((who 'make-custom-binary-output-port))
        (custom-port who id 'bytes #f (required who write!) get-position set-position! close flush)))

    ;; A custom binary port for both input and output.
    (define (make-custom-binary-input/output-port id read! write! get-position set-position! close
                                                  . flush)
      (let ((who 'make-custom-binary-input/output-port))
        (custom-port who id 'bytes (required who read!) (required who write!)
                     get-position set-position! close flush)))

    ;; Like `make-custom-binary-input-port`, with a string in place of the bytevector.
    (define (make-custom-textual-input-port id read! get-position set-position! close)
      (let ((who 'make-custom-textual-input-port))
        (custom-port who id 'text (required who read!) #f get-position set-position! close '())))

    ;; Like `make-custom-binary-output-port`, with a string in place of the bytevector.
    (define (make-custom-textual-output-port id write! get-position set-position! close . flush)
      (let ((who 'make-custom-textual-output-port))
        (custom-port who id 'text #f (required who write!) get-position set-position! close flush)))

    ;; A custom textual port for both input and output.
    (define (make-custom-textual-input/output-port id read! write! get-position set-position! close
                                                   . flush)
      (let ((who 'make-custom-textual-input/output-port))
        (custom-port who id 'text (required who read!) (required who write!)
                     get-position set-position! close flush)))))
