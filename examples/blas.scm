;;; Multiplies two matrices with BLAS, and checks the product against plain Scheme's. BLAS works on
;;; the f64vectors themselves, so nothing is copied.
;;;
;;;   kont examples/blas.scm [SIZE]

(import (scheme base) (scheme process-context) (scheme write) (srfi 4) (kont foreign))

(load-shared-object "libblas.so.3")

;; C ← alpha A B + beta C. Each matrix is followed by the length of its rows.
(define dgemm
  (foreign-procedure "cblas_dgemm"
                     (int int int int int int double u8* int u8* int double u8* int)
                     void))
(define row-major 101)
(define not-transposed 111)

(define-record-type matrix
  (matrix-of rows columns elements)
  matrix?
  (rows rows)
  (columns columns)
  (elements elements))

(define (tabulate height width element)
  (let ((all (make-f64vector (* height width))))
    (do ((at 0 (+ at 1))) ((= at (* height width)) (matrix-of height width all))
      (f64vector-set! all at (inexact (element (quotient at width) (remainder at width)))))))

(define (ref a row column) (f64vector-ref (elements a) (+ (* row (columns a)) column)))

;; C cannot check the sizes, so this does.
(define (multiply a b)
  (unless (= (columns a) (rows b)) (error "the sizes do not match:" (columns a) (rows b)))
  (let ((c (make-f64vector (* (rows a) (columns b)) 0.0)))
    (dgemm row-major not-transposed not-transposed (rows a) (columns b) (columns a)
           1.0 (elements a) (columns a) (elements b) (columns b) 0.0 c (columns b))
    (matrix-of (rows a) (columns b) c)))

(define (multiply-in-scheme a b)
  (tabulate (rows a) (columns b)
            (lambda (row column)
              (do ((k 0 (+ k 1)) (sum 0.0 (+ sum (* (ref a row k) (ref b k column)))))
                  ((= k (columns a)) sum)))))

(define (say . parts) (for-each display parts) (newline))

;; The elements are small integers, so both products are exact, in whatever order they are summed.
(let* ((words (cdr (command-line)))
       (size (if (null? words) 200 (string->number (car words))))
       (a (tabulate size (* 2 size) (lambda (row column) (modulo (+ row (* 3 column)) 7))))
       (b (tabulate (* 2 size) size (lambda (row column) (- (modulo (* row column) 5) 1))))
       (product (multiply a b)))
  (say "the last element of the " size " × " size " product: " (ref product (- size 1) (- size 1)))
  (say "the same as in Scheme: " (equal? (elements product) (elements (multiply-in-scheme a b)))))
