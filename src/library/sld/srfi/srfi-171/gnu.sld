;;; The transducers that Guile adds to SRFI 171.

(define-library (srfi srfi-171 gnu)
  (import (scheme base) (scheme case-lambda) (srfi 171 meta))
  (export tbatch tfold)
  (begin
    ;; Feeds the elements to `batcher`, through any transducer. Whenever that is done, its result is
    ;; passed on and it starts anew.
    (define tbatch
      (case-lambda
        ((batcher) (tbatch values batcher))
        ((transducer batcher)
         (lambda (reducer)
           (let ((current (transducer batcher)) (batch (batcher)))
             (case-lambda
               (() (reducer))
               ((result)
                (let ((result (if (equal? batch (batcher)) result
                                  (reducer result (current batch)))))
                  (reducer (if (reduced? result) (unreduce result) result))))
               ((result element)
                (set! batch (current batch element))
                (if (reduced? batch)
                    (let ((finished (current (unreduce batch))))
                      (set! current (transducer batcher))
                      (set! batch (batcher))
                      (reducer result finished))
                    result))))))))

    ;; Passes on each result of folding `folder` over the elements, which starts from `seed`.
    (define tfold
      (case-lambda
        ((folder) (tfold folder (folder)))
        ((folder seed)
         (lambda (reducer)
           (let ((state seed))
             (case-lambda
               (() (reducer))
               ((result) (reducer result))
               ((result element)
                (set! state (folder state element))
                (if (reduced? state)
                    (ensure-reduced (reducer result (unreduce state)))
                    (reducer result state)))))))))))
