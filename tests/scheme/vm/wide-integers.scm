;; Each operation on wide integers, once it is hot, agrees with the primitive on every pair of edges.
(define edges
  (append-map (lambda (n) (list n (- n)))
              '(0 1 7 1152921504606846975 1152921504606846976 100000000000000003 9223372036854775807
                9223372036854775808 11400714819323198485 18446744073709551615)))
(define long-edges
  (append edges (append-map (lambda (n) (list n (- n)))
                            '(18446744073709551616 47026247687942121848144207491837523525
                              340282366920938463463374607431768211455))))

;; An operator that comes out of a variable, by way of `apply`, is not run in line.
(define-syntax slowly
  (syntax-rules ()
    ((_ (operator operand ...)) (apply (car (list-copy (list operator))) (list-copy (list (slowly operand) ...))))
    ((_ atom) atom)))

(define checked 0)
(define (check form fast slow numbers)
  (for-each (lambda (a)
              (for-each (lambda (b)
                          (set! checked (+ checked 1))
                          (unless (eqv? (fast a b) (slow a b)) (write (list form a b)) (newline)))
                        numbers))
            (append (make-list 6 (last numbers)) numbers)))

(define-syntax agree
  (syntax-rules ()
    ((_ (a b) form ...)
     (begin (begin (check 'form (lambda (a b) form) (lambda (a b) (slowly form)) edges)
                   (check 'form (lambda (a b) form) (lambda (a b) (slowly form)) long-edges))
            ...))))

(agree (a b)
  (+ a b) (- a b) (* a b) (abs (- a b)) (- (bitwise-not a) (square b))
  (bitwise-and (* a b) #xffffffffffffffff) (bitwise-ior a b) (bitwise-xor (+ a b) -18446744073709551616)
  (arithmetic-shift (+ a b) 67) (arithmetic-shift (* a b) -65)
  (arithmetic-shift a (bitwise-and b 63)) (arithmetic-shift a (- (modulo b 200) 100))
  (modulo (* a b) 18446744073709551616) (remainder (* a b) 18446744073709551616)
  (quotient (* a b) 4294967296) (floor-quotient (* a b) 100000000000000003)
  (modulo (* a b) 18446744073709551557) (remainder (* a b) 10)
  (modulo (square a) (bitwise-ior b 1)) (quotient (* a a) (+ 1 (bitwise-and b #xfffffffffffffffe)))
  (- (expt 2 (modulo b 128)) a) (bit-count (* a b)) (bit-set? (bitwise-and b 255) (* a b))
  (< a b) (>= (* a b) a) (= (- a) b) (zero? (+ a b)) (odd? (* a b)) (any-bit-set? a b))
(write checked)  ; expect: 39208
(newline)

;; The limbs go round a loop, and become a bignum again when a guard fails in its last turn.
(define (scramble seed turns last-step)
  (do ((i 0 (+ i (if (= i (- turns 1)) last-step 1)))
       (x seed (modulo (+ (* x 6364136223846793005) 1442695040888963407) (expt 2 64))))
      ((>= i turns) x)))
(write (= (scramble 1 20000 1) (scramble 1 20000 1.5)))  ; expect: #t
(newline)
(write (scramble 1 20000 1))  ; expect: 10579850105631593249
(newline)

;; Zero is shifted further than any result has shown, and at last so is one.
(define (pack bits)
  (do ((bits bits (cdr bits))
       (at 0 (+ at 1))
       (packed 0 (bitwise-ior packed (bitwise-arithmetic-shift-left (car bits) at))))
      ((null? bits) packed)))
(define top-bits (append (make-list 40 0) (make-list 24 1) (make-list 8 0)))
(write (do ((i 0 (+ i 1)) (packed #f (pack top-bits))) ((= i 300) packed)))  ; expect: 18446742974197923840
(newline)
(write (- (pack (append top-bits '(1))) (pack top-bits)))  ; expect: 4722366482869645213696
(newline)

;; Limbs wait in a frame that is captured, and entered again.
(define resume #f)
(define (pause i) (call/cc (lambda (k) (when (= i 2990) (set! resume k)) 0)))
(define (signed-scramble turns)
  (do ((i 0 (+ i 1))
       (x -5 (let ((product (* x -7046029254386353131)))
               (remainder (+ (pause i) product) 18446744073709551557))))
      ((= i turns) x)))
(write (let ((ends '()))
         (let ((end (signed-scramble 3000)))
           (set! ends (cons end ends))
           (if (null? (cdr ends)) (resume 0) ends))))  ; expect: (-14241982313292015931 -14241982313292015931)
