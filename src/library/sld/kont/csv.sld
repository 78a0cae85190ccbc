;;; Comma-separated values. A row is a list of strings. The `options` of each procedure are a port,
;;; by default the current one, and then the separator, by default a comma. Reading passes over a
;;; byte-order mark and rows that are empty, and takes LF, CRLF and CR as the end of a line.

(define-library (kont csv)
  (import (scheme base)
          (only (kont primitives) %csv-read-row %csv-reader %csv-write-row %error %wrong-type)
          (only (srfi 13) string-trim-both))
  (export csv-read csv-read-records csv-generator csv-record-generator csv-write csv-write-row)
  (begin
    (define (port-of who options default)
      (when (> (length options) 2) (%error who 'arity "too many arguments:" (list-ref options 2)))
      (if (pair? options) (car options) (default)))

    (define (separator-of options default)
      (if (and (pair? options) (pair? (cdr options))) (cadr options) default))

    ;; A procedure that reads the next row. It takes the number of fields to expect, or 0.
    (define (row-reader who options)
      (let* ((port (port-of who options current-input-port))
             (reader (%csv-reader who port (separator-of options #f))))
        (lambda (width) (%csv-read-row who reader port width))))

    (define (rows who options)
      (let ((read-row (row-reader who options))) (lambda () (read-row 0))))

    ;; The key of each column. A spreadsheet saves columns without a name beside the data, and those
    ;; at the end are left out.
    (define (keys-of who header)
      (let loop ((names (reverse (map string-trim-both header))) (keys '()))
        (cond ((null? names) keys)
              ((and (null? keys) (string=? (car names) "")) (loop (cdr names) keys))
              ((and (memq (string->symbol (car names)) keys) (not (string=? (car names) "")))
               (%error who 'read "the first row names two columns" (car names)))
              (else (loop (cdr names) (cons (string->symbol (car names)) keys))))))

    (define (records who options)
      (let ((read-row (row-reader who options)) (keys #f) (width 0))
        (lambda ()
          (unless keys
            (let ((header (read-row 0)))
              (set! keys (if (eof-object? header) '() (keys-of who header)))
              (set! width (length keys))))
          (let ((row (read-row width)))
            (if (eof-object? row) row (map cons keys row))))))

    (define (all generator)
      (do ((item (generator) (generator)) (items '() (cons item items)))
          ((eof-object? item) (reverse items))))

    ;; A list of all rows.
    (define (csv-read . options) (all (rows 'csv-read options)))

    ;; A list of all rows after the first, each as an association list from the names in the first
    ;; row, as symbols, to its fields. A row with too few or too many fields is an error.
    (define (csv-read-records . options) (all (records 'csv-read-records options)))

    ;; A procedure that gives the next row each time, and then the end-of-file object.
    (define (csv-generator . options) (rows 'csv-generator options))

    ;; Like `csv-generator`, for the records of `csv-read-records`.
    (define (csv-record-generator . options) (records 'csv-record-generator options))

    ;; Writes a list of strings, numbers and symbols as one row, with quotes where they are needed.
    (define (csv-write-row row . options)
      (%csv-write-row 'csv-write-row row (port-of 'csv-write-row options current-output-port)
                      (separator-of options #\,)))

    ;; Writes a list of rows.
    (define (csv-write rows . options)
      (unless (list? rows) (%wrong-type 'csv-write "a list" rows))
      (let ((port (port-of 'csv-write options current-output-port))
            (separator (separator-of options #\,)))
        (for-each (lambda (row) (%csv-write-row 'csv-write row port separator)) rows)))))
