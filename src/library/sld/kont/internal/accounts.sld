;;; The users and groups of `/etc/passwd` and `/etc/group`.

(define-library (kont internal accounts)
  (import (scheme base) (scheme char) (kont internal expect) (only (kont) read-lines)
          (only (kont compat) string-split) (only (srfi 1) find) (only (srfi 13) string-join))
  (export user-info user-info? user-info:name user-info:uid user-info:gid user-info:home-dir
          user-info:shell user-info:full-name user-info:parsed-full-name
          group-info group-info? group-info:name group-info:gid)
  (begin
    (define-record-type user (make-user fields) user? (fields user-fields))
    (define-record-type group (make-group fields) group? (fields group-fields))

    ;; The fields of the line for a name or an id, in a file whose lines have `count` of them.
    (define (entry who file count key)
      (expect who (lambda (key) (or (string? key) (exact-integer? key))) "a name or an id" key)
      (find (lambda (fields)
              (and (= (length fields) count)
                   (equal? key
                           (if (string? key) (car fields) (string->number (list-ref fields 2))))))
            (map (lambda (line) (string-split line #\:)) (read-lines file))))

    ;; The user with this name or id, or `#f`.
    (define (user-info key) (cond ((entry 'user-info "/etc/passwd" 7 key) => make-user) (else #f)))

    ;; Whether `object` is a user.
    (define (user-info? object) (user? object))

    (define (user-field who user index)
      (expect who user? "a user" user)
      (list-ref (user-fields user) index))

    ;; The name with which a user logs in.
    (define (user-info:name user) (user-field 'user-info:name user 0))
    ;; The id of a user.
    (define (user-info:uid user) (string->number (user-field 'user-info:uid user 2)))
    ;; The id of a user's own group.
    (define (user-info:gid user) (string->number (user-field 'user-info:gid user 3)))
    ;; A user's full name, with anything else that stands in its field.
    (define (user-info:full-name user) (user-field 'user-info:full-name user 4))
    ;; A user's home folder.
    (define (user-info:home-dir user) (user-field 'user-info:home-dir user 5))
    ;; A user's shell.
    (define (user-info:shell user) (user-field 'user-info:shell user 6))

    ;; A list of the parts of a user's full name between the commas. In the first, the login name
    ;; with a capital stands for each `&`.
    (define (user-info:parsed-full-name user)
      (let ((parts (string-split (user-field 'user-info:parsed-full-name user 4) #\,))
            (name (string-copy (user-info:name user))))
        (unless (string=? name "") (string-set! name 0 (char-upcase (string-ref name 0))))
        (cons (string-join (string-split (car parts) #\&) name) (cdr parts))))

    ;; The group with this name or id, or `#f`.
    (define (group-info key)
      (cond ((entry 'group-info "/etc/group" 4 key) => make-group) (else #f)))

    ;; Whether `object` is a group.
    (define (group-info? object) (group? object))

    (define (group-field who group index)
      (expect who group? "a group" group)
      (list-ref (group-fields group) index))

    ;; The name of a group.
    (define (group-info:name group) (group-field 'group-info:name group 0))
    ;; The id of a group.
    (define (group-info:gid group) (string->number (group-field 'group-info:gid group 2)))))
