;; Where Chez and Guile print a real number alike, so does a file that declares nothing.
(include "support/show.scm")

(show (format #f "~,2f ~,1f ~,0f ~f" 0.125 0.25 2.5 1/2))    ; expect: "0.13 0.3 3. 0.5"
(show (format "~,2f ~,0f ~,1f ~f ~f" 1/8 -5/2 -0.25 3 1/3))  ; expect: "0.13 -3. -0.3 3.0 0.3333333333333333"
(show (format "~,2f ~,2f ~,2f" 2.675 0.005 999.999))         ; expect: "2.67 0.01 1000.00"
(show (format "~,2f ~,17f ~f" -0.001 0.1 1e-10))             ; expect: "-0.00 0.10000000000000000 0.0000000001"
(show (format "~,1f" 1e22))                                  ; expect: "10000000000000000000000.0"
(show (format "~5f|~3f|~6f|~4f|" 3.14159 3.14159 32 100))    ; expect: "3.142|3.1|  32.0|100.|"
(show (format "~3,2f|~4,2f|~7,2,,,'0f" 0.5 0.5 3.0))         ; expect: ".50|0.50|0003.00"
(show (format "~4,2,,'*f|~,1,2f|~,1@f" 123.0 0.125 2))       ; expect: "****|12.5|+2.0"
(show (format "~8f|~$" +nan.0 -inf.0))                       ; expect: "  +nan.0|-inf.0"

(show (format "~e ~,2e ~,1e ~e" 1234.5 1234.5 9.99 0))       ; expect: "1.2345e+3 1.23e+3 1.0e+1 0.0e+0"
(show (format "~10,2,2e|~,3,,2e|~,1,,,,,'Ee" 1e-5 1234.5 50))  ; expect: "  1.00e-05|12.35e+2|5.0E+1"
(show (format "~10,3g|~,2g" 12.345 12345))                   ; expect: "  12.3    |1.23e+4"

(show (format "~$ ~$ ~3$ ~$" 10 2.5 2.5 1/8))                ; expect: "10.00 2.50 2.500 0.13"
(show (format "~2,3,8$|~2,1,8,'*:@$|~,0$" 1.5 1.5 0.5))      ; expect: "  001.50|+***1.50|.50"

(show (format "~f" 'a))          ; expect: "format: expected a number, got"
(show (format "~,2000000f" 1))   ; expect: "format: expected at most 1000000 as parameter 2 of ~f in"
