;; Calls `thunk` in a new working folder, and then removes that.
(define (in-new-folder thunk)
  (define (remove! path)
    (cond ((file-info-directory? (file-info path #f))
           (for-each (lambda (name) (remove! (string-append path "/" name))) (directory-files path #t))
           (delete-directory path))
          (else (delete-file path))))
  (let ((start (current-directory))
        (folder (call-with-temporary-filename (lambda (path) (create-directory path) path))))
    (dynamic-wind (lambda () (set-current-directory! folder))
                  thunk
                  (lambda () (set-current-directory! start) (remove! folder)))))
