;;; Guile's walks through folders.

(define-library (ice-9 ftw)
  (import (scheme base) (only (srfi 1) filter fold) (only (srfi 132) list-sort)
          (only (kont primitives) %error-detail directory-files)
          (only (kont internal guile-files) in-vicinity lstat stat stat:dev stat:ino stat:type)
          (only (kont internal r6rs-ports) optional))
  (export scandir file-system-fold ftw)
  (begin
    ;; The value of `thunk`, or the number of the system's error.
    (define (or-errno thunk)
      (guard (failure ((and (file-error? failure) (%error-detail failure)) => (lambda (detail) (car (cdr detail)))))
        (thunk)))

    (define (names-in path) (or-errno (lambda () (directory-files path #t))))

    ;; A sorted list of the names in a folder, `.` and `..` among them, or `#f` if it cannot be read.
    ;; The optional arguments are a test that selects names, and their order.
    (define (scandir path . arguments)
      (let ((names (names-in path)))
        (and (list? names)
             (list-sort (optional arguments 1 string<?)
                        (filter (optional arguments 0 values) (append '("." "..") names))))))

    (define (identity-of status) (cons (stat:dev status) (stat:ino status)))

    ;; Folds over the tree at `path`. Each procedure gets a name, its status and the result so far:
    ;; `leaf` for a file; `enter?` for a folder, and then `down` and `up`, or else `skip`. `failed` also
    ;; gets the number of an error, before the result. The status is by default that of `lstat`.
    (define (file-system-fold enter? leaf down up skip failed seed path . status-of)
      (let visit ((path path) (result seed) (above '()))
        (let ((status (or-errno (lambda () ((optional status-of 0 lstat) path)))))
          (cond ((not (vector? status)) (failed path #f status result))
                ((not (eq? (stat:type status) 'directory)) (leaf path status result))
                ((or (member (identity-of status) above) (not (enter? path status result)))
                 (skip path status result))
                (else
                 (let ((names (names-in path)) (above (cons (identity-of status) above)))
                   (if (list? names)
                       (up path status
                           (fold (lambda (name result) (visit (in-vicinity path name) result above))
                                 (down path status result) names))
                       (failed path status names result))))))))

    ;; Calls `procedure` with the name, the status and the sort of everything in the tree at `path`,
    ;; for as long as it returns `#t`. Returns its last value.
    (define (ftw path procedure . options)
      (call/cc
       (lambda (stop)
         (define (tell sort)
           (lambda (path status result)
             (let ((answer (procedure path status sort)))
               (or (eq? answer #t) (stop answer)))))
         (define (pass path status result) result)
         (file-system-fold pass (tell 'regular) (tell 'directory) pass pass
                           (lambda (path status errno result)
                             ((tell (if status 'directory-not-readable 'invalid-stat)) path status result))
                           #t path stat))))))
