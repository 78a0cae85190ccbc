;;; A ray tracer: glass, mirror and coloured balls on a chequered floor, with soft shadows. The rows
;;; are rendered on every processor.
;;;
;;;   kont examples/ray-tracer.scm [FILE.png [WIDTH]]
(import (scheme base) (scheme file) (scheme inexact) (scheme process-context) (scheme write)
        (srfi 27) (srfi 151) (kont parallel))

;;; Vectors, for points, directions and colours alike

(define-record-type vec (v x y z) vec? (x x-of) (y y-of) (z z-of))

(define (v+ a b) (v (+ (x-of a) (x-of b)) (+ (y-of a) (y-of b)) (+ (z-of a) (z-of b))))
(define (v- a b) (v (- (x-of a) (x-of b)) (- (y-of a) (y-of b)) (- (z-of a) (z-of b))))
(define (scale k a) (v (* k (x-of a)) (* k (y-of a)) (* k (z-of a))))
(define (dot a b) (+ (* (x-of a) (x-of b)) (* (y-of a) (y-of b)) (* (z-of a) (z-of b))))
(define (unit a) (scale (/ (sqrt (dot a a))) a))
(define (mix a b share) (v+ (scale (- 1.0 share) a) (scale share b)))

;;; The scene

(define-record-type ball
  (make-ball centre radius colour shine)
  ball?
  (centre ball-centre)
  (radius ball-radius)
  (colour ball-colour)                  ; a colour, or the symbol `glass`
  (shine ball-shine))                   ; the share of light that it mirrors when seen head on

(define ground (make-ball (v 0.0 -1000.0 0.0) 1000.0 #f 0.05))

(define scene
  (list ground
        (make-ball (v 0.0 1.0 0.6) 1.0 (v 0.8 0.8 0.85) 0.85)
        (make-ball (v -2.1 0.8 -0.2) 0.8 (v 0.85 0.08 0.05) 0.06)
        (make-ball (v 2.2 0.75 0.0) 0.75 (v 0.05 0.2 0.8) 0.06)
        (make-ball (v 0.85 0.5 -1.9) 0.5 'glass 0.05)
        (make-ball (v -0.9 0.3 -1.9) 0.3 (v 0.95 0.6 0.05) 0.1)))

(define eye (v 0.0 1.7 -7.0))
(define sun (v -0.6 0.9 -0.5))

(define (sky direction)
  (mix (v 0.9 0.9 0.95) (v 0.15 0.35 0.85) (sqrt (max 0.0 (y-of direction)))))

(define (colour-at ball point)
  (cond ((not (eq? ball ground)) (ball-colour ball))
        ((even? (exact (+ (floor (x-of point)) (floor (z-of point))))) (v 0.8 0.78 0.72))
        (else (v 0.12 0.13 0.15))))

;;; Rays

(define (distance-to ball origin direction)
  (let* ((offset (v- (ball-centre ball) origin))
         (along (dot offset direction))
         (inside (- (square (ball-radius ball)) (- (dot offset offset) (square along)))))
    (and (positive? inside)
         (let ((near (- along (sqrt inside))) (far (+ along (sqrt inside))))
           (cond ((> near 1e-6) near)
                 ((> far 1e-6) far)
                 (else #f))))))

;; Returns the first ball that the ray meets, or #f, and how far away it is.
(define (first-hit origin direction)
  (let search ((balls scene) (nearest #f) (limit +inf.0))
    (if (null? balls)
        (values nearest limit)
        (let ((distance (distance-to (car balls) origin direction)))
          (if (and distance (< distance limit))
              (search (cdr balls) (car balls) distance)
              (search (cdr balls) nearest limit))))))

(define (jitter) (- (random-real) 0.5))

;; Each ray aims at another spot on the sun, which softens the shadows.
(define (lit colour point normal)
  (let ((to-sun (unit (v+ sun (scale 0.25 (v (jitter) (jitter) (jitter)))))))
    (let-values (((blocker distance) (first-hit point to-sun)))
      (let ((passes (cond ((not blocker) 1.0) ((eq? (ball-colour blocker) 'glass) 0.6) (else 0.0))))
        (scale (+ 0.2 (* 0.9 passes (max 0.0 (dot normal to-sun)))) colour)))))

(define (reflect direction normal)
  (v- direction (scale (* 2.0 (dot direction normal)) normal)))

(define (refract direction outward)
  (let* ((entering? (negative? (dot direction outward)))
         (normal (if entering? outward (scale -1.0 outward)))
         (ratio (if entering? (/ 1.5) 1.5))
         (cosine (- (dot direction normal)))
         (left (- 1.0 (* (square ratio) (- 1.0 (square cosine))))))
    (if (negative? left)
        (reflect direction normal)
        (v+ (scale ratio direction) (scale (- (* ratio cosine) (sqrt left)) normal)))))

(define (trace origin direction bounces)
  (let-values (((ball distance) (first-hit origin direction)))
    (if (or (not ball) (zero? bounces))
        (sky direction)
        (let* ((point (v+ origin (scale distance direction)))
               (normal (unit (v- point (ball-centre ball))))
               (grazing (expt (- 1.0 (abs (dot direction normal))) 5))
               (colour (colour-at ball point)))
          (mix (if (eq? colour 'glass)
                   (trace point (refract direction normal) (- bounces 1))
                   (lit colour point normal))
               (trace point (reflect direction normal) (- bounces 1))
               (+ (ball-shine ball) (* grazing (- 1.0 (ball-shine ball)))))))))

;; The mean of nine rays through the pixel.
(define (pixel-colour column row width height)
  (do ((ray 0 (+ ray 1))
       (sum (v 0.0 0.0 0.0)
            (let ((x (/ (- (+ column (/ (remainder ray 3) 3.0)) (/ width 2.0)) width))
                  (y (/ (- (/ height 2.0) (+ row (/ (quotient ray 3) 3.0))) width)))
              (v+ sum (trace eye (unit (v x (- y 0.15) 1.0)) 5)))))
      ((= ray 9) (scale (/ 9.0) sum))))

;;; PNG, with its rows stored uncompressed

(define (big-endian n)
  (apply bytevector (map (lambda (bits) (bitwise-and (arithmetic-shift n (- bits)) 255))
                         '(24 16 8 0))))

(define (crc-32 bytes)
  (do ((i 0 (+ i 1))
       (crc #xffffffff
            (do ((bit 0 (+ bit 1))
                 (crc (bitwise-xor crc (bytevector-u8-ref bytes i))
                      (bitwise-xor (arithmetic-shift crc -1) (if (odd? crc) #xedb88320 0))))
                ((= bit 8) crc))))
      ((= i (bytevector-length bytes)) (bitwise-xor crc #xffffffff))))

(define (adler-32 bytes)
  (let sum ((i 0) (low 1) (high 0))
    (if (= i (bytevector-length bytes))
        (+ (* high 65536) low)
        (let ((low (modulo (+ low (bytevector-u8-ref bytes i)) 65521)))
          (sum (+ i 1) low (modulo (+ high low) 65521))))))

(define (zlib-stream rows)
  (define (stored-block row)
    (let-values (((high low) (floor/ (bytevector-length row) 256)))
      (bytevector-append (bytevector 0 low high (- 255 low) (- 255 high)) row)))
  (bytevector-append (bytevector #x78 1)
                     (apply bytevector-append (map stored-block rows))
                     (bytevector 1 0 0 255 255)
                     (big-endian (adler-32 (apply bytevector-append rows)))))

(define (write-png path width rows)
  (call-with-port (open-binary-output-file path)
    (lambda (out)
      (define (chunk kind data)
        (let ((body (bytevector-append (string->utf8 kind) data)))
          (write-bytevector (big-endian (bytevector-length data)) out)
          (write-bytevector body out)
          (write-bytevector (big-endian (crc-32 body)) out)))
      (write-bytevector (bytevector 137 80 78 71 13 10 26 10) out)
      (chunk "IHDR" (bytevector-append (big-endian width) (big-endian (length rows))
                                       (bytevector 8 2 0 0 0)))
      (chunk "IDAT" (zlib-stream rows))
      (chunk "IEND" (bytevector)))))

;;; The picture

(define (render-row row width height)
  (define (level light) (exact (round (* 255.0 (sqrt (min 1.0 light))))))
  (let ((bytes (make-bytevector (+ 1 (* 3 width)) 0)))
    (do ((column 0 (+ column 1))) ((= column width) bytes)
      (let ((colour (pixel-colour column row width height)) (at (* 3 column)))
        (bytevector-u8-set! bytes (+ at 1) (level (x-of colour)))
        (bytevector-u8-set! bytes (+ at 2) (level (y-of colour)))
        (bytevector-u8-set! bytes (+ at 3) (level (z-of colour)))))))

(define arguments (cdr (command-line)))
(define path (if (null? arguments) "balls.png" (car arguments)))
(define width (if (< (length arguments) 2) 640 (string->number (cadr arguments))))

(unless (and (exact-integer? width) (<= 2 width 20000))
  (error "the width must be a whole number from 2 to 20000, not" (cadr arguments)))

;; Each row has a random stream of its own, so no row depends on another.
(let ((height (quotient (* width 9) 16)))
  (define (render row) (with-random-stream 1 row (lambda () (render-row row width height))))
  (write-png path width (vector->list (par-tabulate height render)))
  (for-each display (list "Wrote " path ", " width " by " height ".\n")))
