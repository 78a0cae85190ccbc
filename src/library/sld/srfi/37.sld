;;; SRFI 37: folding over the options and operands of a command line.

(define-library (srfi 37)
  (import (scheme base) (only (srfi 1) find) (only (kont primitives) string-search)
          (only (kont internal lists) expect-procedure) (kont internal expect))
  (export option option? option-names option-required-arg? option-optional-arg? option-processor
          args-fold)
  (begin
    ;; Whether `object` is an option.
    (define-record-type <option>
      (make-option names required? optional? processor)
      option?
      (names names-of)
      (required? required?)
      (optional? optional?)
      (processor processor-of))

    (define (checked who option)
      (expect who option? "an option" option)
      option)

    ;; An option whose `names` are characters and strings. `processor` gets the option, the name
    ;; that was used, its argument or `#f`, and the seeds, and returns the next seeds.
    (define (option names requires-argument? allows-argument? processor)
      (expect-list 'option names)
      (expect-procedure 'option processor)
      (make-option names requires-argument? allows-argument? processor))

    ;; The names of `option`.
    (define (option-names option) (names-of (checked 'option-names option)))

    ;; Whether `option` must have an argument.
    (define (option-required-arg? option) (required? (checked 'option-required-arg? option)))

    ;; Whether `option` may have an argument.
    (define (option-optional-arg? option) (optional? (checked 'option-optional-arg? option)))

    ;; The procedure of `option`.
    (define (option-processor option) (processor-of (checked 'option-processor option)))

    ;; Passes the seeds through the processor of each option in the list `arguments`, which is
    ;; `on-unknown` if `options` lacks it, and through `on-operand` for each operand. Returns them.
    (define (args-fold arguments options on-unknown on-operand . seeds)
      (define (named name)
        (or (find (lambda (option) (member name (names-of option))) options)
            (make-option (list name) #f #f on-unknown)))
      (define (pass procedure . leading)
        (call-with-values (lambda () (apply procedure (apply append leading))) list))
      (define (process option name argument seeds)
        (pass (processor-of option) (list option name argument) seeds))
      (define (operand text seeds) (pass on-operand (list text) seeds))

      ;; An option with no argument in its own word takes the next word, if it must have one.
      (define (finish-word option name argument rest seeds)
        (if (and (not argument) (required? option) (pair? rest))
            (next-word (cdr rest) (process option name (car rest) seeds))
            (next-word rest (process option name argument seeds))))

      (define (long-option text rest seeds)
        (let* ((sign (string-search text "="))
               (name (substring text 2 (or sign (string-length text)))))
          (finish-word (named name) name (and sign (string-copy text (+ sign 1))) rest seeds)))

      (define (short-options text at rest seeds)
        (let* ((name (string-ref text at)) (option (named name)))
          (cond ((= (+ at 1) (string-length text)) (finish-word option name #f rest seeds))
                ((or (required? option) (optional? option))
                 (finish-word option name (string-copy text (+ at 1)) rest seeds))
                (else (short-options text (+ at 1) rest (process option name #f seeds))))))

      (define (next-word words seeds)
        (if (null? words)
            (apply values seeds)
            (let ((text (car words)) (rest (cdr words)))
              (cond ((or (< (string-length text) 2) (not (char=? (string-ref text 0) #\-)))
                     (next-word rest (operand text seeds)))
                    ((string=? text "--")
                     (do ((rest rest (cdr rest)) (seeds seeds (operand (car rest) seeds)))
                         ((null? rest) (apply values seeds))))
                    ((char=? (string-ref text 1) #\-) (long-option text rest seeds))
                    (else (short-options text 1 rest seeds))))))

      (expect-list 'args-fold arguments)
      (for-each (lambda (text) (expect 'args-fold string? "a string" text)) arguments)
      (expect-list 'args-fold options)
      (for-each (lambda (option) (checked 'args-fold option)) options)
      (expect-procedure 'args-fold on-unknown on-operand)
      (next-word arguments seeds))))
