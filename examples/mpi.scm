;;; Spreads a search over the ranks of Open MPI: which number below a limit starts the longest
;;; Collatz sequence? Rank 0 reads the limit and sends it out, each rank tries its share of the
;;; numbers, and rank 0 gathers the best of each.
;;;
;;;   mpirun -n 2 kont examples/mpi.scm [LIMIT]

(import (scheme base) (scheme process-context) (scheme write) (srfi 4) (kont foreign))

;;; The part of MPI that this needs

(load-shared-object "libmpi.so.40")

;; Open MPI's handles are the addresses of objects in its library.
(define world (foreign-entry "ompi_mpi_comm_world"))
(define int64 (foreign-entry "ompi_mpi_int64_t"))

;; On an error MPI ends all ranks, so the status that each function returns says nothing more.
(define mpi-init (foreign-procedure "MPI_Init" (void* void*) int))
(define mpi-finalize (foreign-procedure "MPI_Finalize" () int))
(define mpi-comm-rank (foreign-procedure "MPI_Comm_rank" (void* u8*) int))
(define mpi-comm-size (foreign-procedure "MPI_Comm_size" (void* u8*) int))
(define mpi-bcast (foreign-procedure "MPI_Bcast" (u8* int void* int void*) int))
(define mpi-gather (foreign-procedure "MPI_Gather" (u8* int void* u8* int void* int void*) int))

;; Calls a function that gives its answer through a pointer to an `int`.
(define (ask function)
  (let ((answer (s32vector 0)))
    (function world answer)
    (s32vector-ref answer 0)))

;; Rank 0's `number`, on every rank.
(define (broadcast number)
  (let ((buffer (s64vector number)))
    (mpi-bcast buffer 1 int64 0 world)
    (s64vector-ref buffer 0)))

;; On rank 0, the elements of every rank's vector, in the order of the ranks.
(define (gather mine)
  (let* ((count (s64vector-length mine)) (all (make-s64vector (* count (ask mpi-comm-size)) 0)))
    (mpi-gather mine count int64 all count int64 0 world)
    (s64vector->list all)))

;;; The search

(define (steps-from n)
  (do ((n n (if (even? n) (quotient n 2) (+ (* 3 n) 1))) (steps 0 (+ steps 1))) ((= n 1) steps)))

;; The best of `first`, `first + stride` and so on, with its steps.
(define (search first stride limit)
  (let try ((n first) (best 1) (most 0))
    (if (>= n limit)
        (s64vector best most)
        (let ((steps (steps-from n)))
          (if (> steps most) (try (+ n stride) n steps) (try (+ n stride) best most))))))

(define (say . parts) (for-each display parts) (newline))

(define (report results)
  (let next ((results results) (rank 0) (best 1) (most 0))
    (if (null? results)
        (say "longest: " best ", in " most " steps")
        (let ((n (car results)) (steps (cadr results)))
          (say "rank " rank ": " n ", in " steps " steps")
          (if (or (> steps most) (and (= steps most) (< n best)))
              (next (cddr results) (+ rank 1) n steps)
              (next (cddr results) (+ rank 1) best most))))))

(define (limit-asked-for)
  (let* ((words (cdr (command-line))) (limit (if (null? words) 1000000 (string->number (car words)))))
    (if (exact-integer? limit) limit (error "the limit must be an integer:" (car words)))))

(mpi-init 0 0)
(let* ((rank (ask mpi-comm-rank))
       (limit (broadcast (if (= rank 0) (limit-asked-for) 0)))
       (results (gather (search (+ rank 1) (ask mpi-comm-size) limit))))
  (when (= rank 0) (report results)))
(mpi-finalize)
