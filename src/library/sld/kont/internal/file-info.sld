;;; What the system knows about a file, for SRFI 170 and the dialects.

(define-library (kont internal file-info)
  (import (scheme base) (only (kont primitives) %file-info %wrong-type)
          (only (kont internal times) make-time time-utc))
  (export file-info file-info? file-info:device file-info:inode file-info:mode file-info:nlinks
          file-info:uid file-info:gid file-info:rdev file-info:size file-info:blksize
          file-info:blocks file-info:atime file-info:mtime file-info:ctime
          file-info-directory? file-info-fifo? file-info-symlink? file-info-regular?
          file-info-socket? file-info-device? mode->type file-type)
  (begin
    (define-record-type file-status (make-status fields) status? (fields fields-of))

    ;; The status of a file, which is given by its name or by a port. If `follow?` is false, that
    ;; of a symbolic link is its own.
    (define (file-info file follow?) (make-status (%file-info 'file-info file follow?)))

    ;; Whether `object` is the status of a file.
    (define (file-info? object) (status? object))

    (define (field who info index)
      (if (status? info)
          (list-ref (fields-of info) index)
          (%wrong-type who "the status of a file" info)))

    (define (time who info index)
      (make-time time-utc (field who info (+ index 1)) (field who info index)))

    ;; The number of the device that holds the file.
    (define (file-info:device info) (field 'file-info:device info 0))
    ;; The file's number on its device.
    (define (file-info:inode info) (field 'file-info:inode info 1))
    ;; The bits of the file's type and permissions.
    (define (file-info:mode info) (field 'file-info:mode info 2))
    ;; How many names the file has.
    (define (file-info:nlinks info) (field 'file-info:nlinks info 3))
    ;; The id of the file's owner.
    (define (file-info:uid info) (field 'file-info:uid info 4))
    ;; The id of the file's group.
    (define (file-info:gid info) (field 'file-info:gid info 5))
    ;; The number of the device that the file stands for.
    (define (file-info:rdev info) (field 'file-info:rdev info 6))
    ;; The file's length in bytes.
    (define (file-info:size info) (field 'file-info:size info 7))
    ;; The best size for a transfer.
    (define (file-info:blksize info) (field 'file-info:blksize info 8))
    ;; How many blocks of 512 bytes the file takes.
    (define (file-info:blocks info) (field 'file-info:blocks info 9))
    ;; When the file was last read, as a time of SRFI 19.
    (define (file-info:atime info) (time 'file-info:atime info 10))
    ;; When the file was last written, as a time of SRFI 19.
    (define (file-info:mtime info) (time 'file-info:mtime info 12))
    ;; When the file's status last changed, as a time of SRFI 19.
    (define (file-info:ctime info) (time 'file-info:ctime info 14))

    ;; Guile's word for the type in a file's mode.
    (define (mode->type mode)
      (case (quotient mode #o10000)
        ((#o01) 'fifo)
        ((#o02) 'char-special)
        ((#o04) 'directory)
        ((#o06) 'block-special)
        ((#o10) 'regular)
        ((#o12) 'symlink)
        ((#o14) 'socket)
        (else 'unknown)))

    ;; That word for the file `path`, or `#f` if there is none.
    (define (file-type who path follow?)
      (unless (string? path) (%wrong-type who "a string" path))
      (let ((fields (%file-info #f path follow?)))
        (and fields (mode->type (list-ref fields 2)))))

    (define (is? who info . types) (and (memq (mode->type (field who info 2)) types) #t))

    ;; Whether the file is a folder.
    (define (file-info-directory? info) (is? 'file-info-directory? info 'directory))
    ;; Whether the file is a pipe.
    (define (file-info-fifo? info) (is? 'file-info-fifo? info 'fifo))
    ;; Whether the file is a symbolic link.
    (define (file-info-symlink? info) (is? 'file-info-symlink? info 'symlink))
    ;; Whether the file is an ordinary one.
    (define (file-info-regular? info) (is? 'file-info-regular? info 'regular))
    ;; Whether the file is a socket.
    (define (file-info-socket? info) (is? 'file-info-socket? info 'socket))
    ;; Whether the file stands for a device.
    (define (file-info-device? info) (is? 'file-info-device? info 'char-special 'block-special))))
