;; Compiled code makes a continuation only once something takes hold of it. One that is made late, or
;; by an exit, must be the same as if it had been made at once.
(define (show value) (write value) (newline))
(define (repeat count procedure) (do ((i 0 (+ i 1))) ((= i count)) (procedure i)))

;; It only escapes, until a guard fails on the flonum.
(define (first-above limit items)
  (call/cc (lambda (return) (for-each (lambda (item) (if (> item limit) (return item))) items) #f)))
(repeat 300 (lambda (i) (first-above i '(10 100 200))))
(show (list (first-above 50 '(10 100)) (first-above 50 '(10)) (first-above 50 '(10 60.5 70))))
; expect: (100 #f 60.5)

;; The same below so many frames that a collection has left watermarks among them.
(define (first-below limit items)
  (call/cc (lambda (return) (for-each (lambda (item) (if (< item limit) (return item))) items) 0)))
(repeat 300 (lambda (i) (first-below i '(200 100 10))))
(define (deep depth)
  (if (= depth 0)
      (begin (collect-garbage) (first-below 5 '(7 1/2)))
      (+ 1 (deep (- depth 1)))))
(show (deep 5000)) ; expect: 10001/2

;; A path that has never run keeps it, and it is entered again.
(define kept #f)
(define (keep-if keep? n)
  (call/cc (lambda (k) (if keep? (set! kept k)) (k n))))
(repeat 300 (lambda (i) (keep-if #f i)))
(define (enter-thrice thunk)
  (let ((results '()))
    (let ((result (list (thunk))))
      (set! results (cons result results))
      (if (< (length results) 3) (kept (length results)) results))))
(show (enter-thrice (lambda () (keep-if #t 'first)))) ; expect: ((2) (1) (first))

;; One path keeps it and another does not, and then the two join. It stays one procedure.
(define (same-after-join keep? n)
  (call/cc (lambda (k)
             (if keep? (set! kept k))
             (if (eqv? (+ n 1) 1.5) (eq? k kept) (k n)))))
(repeat 300 (lambda (i) (same-after-join (odd? i) i)))
(show (list (same-after-join #t 0.5) (same-after-join #f 0.5))) ; expect: (#t #f)

;; A loop keeps it in each turn.
(define (copies count)
  (call/cc (lambda (k)
             (let loop ((left count) (all '()))
               (cond ((> left 0) (loop (- left 1) (cons k all)))
                     ((null? all) (k 'none))
                     (else (eq? (car all) (car (last-pair all)))))))))
(repeat 300 (lambda (i) (copies (remainder i 5))))
(show (list (copies 0) (copies 4))) ; expect: (none #t)

;; An outer loop, which is not peeled, does the same.
(define all '())
(define (outer-copies count)
  (call/cc (lambda (k)
             (do ((left count (- left 1))) ((= left 0))
               (do ((n left (- n 1))) ((= n 0)))
               (set! all (cons k all))))))
(repeat 300 (lambda (i) (outer-copies (remainder i 5))))
(show (eq? (car all) (cadr all))) ; expect: #t

;; It is first stored after a call, which returns twice.
(define (after-call wait) (call/cc (lambda (k) (wait) (set! all (cons k all)))))
(define waits (vector list vector values string + *))
(repeat 300 (lambda (i) (after-call (vector-ref waits (remainder i 6)))))
(show (let ((results (enter-thrice (lambda () (after-call (lambda () (keep-if #t 0)))))))
        (eq? (car all) (cadr all)))) ; expect: #t

;; Only the branch that recurses needs it.
(define (leaves depth k)
  (if (= depth 0)
      (k 1)
      (k (+ (call/cc (lambda (k) (leaves (- depth 1) k)))
            (call/cc (lambda (k) (leaves (- depth 1) k)))))))
(show (call/cc (lambda (k) (leaves 13 k)))) ; expect: 8192

;; It is thrown to itself, and it takes several values.
(define (itself) (call/cc (lambda (k) (k k))))
(repeat 300 (lambda (i) (itself)))
(show (let ((k (itself))) (if (procedure? k) (k 'again) k))) ; expect: again
(define (both n) (call/cc (lambda (k) (k n (+ n 1)))))
(repeat 300 (lambda (i) (call-with-values (lambda () (both i)) +)))
(show (call-with-values (lambda () (both 1.5)) list)) ; expect: (1.5 2.5)

;; A throw from within a wind still leaves that.
(define left 0)
(define (through-wind n)
  (call/cc (lambda (k)
             (dynamic-wind (lambda () #f) (lambda () (k (+ n 1))) (lambda () (set! left (+ left 1)))))))
(repeat 300 through-wind)
(show (let ((result (through-wind 0.5))) (list result left))) ; expect: (1.5 301)
