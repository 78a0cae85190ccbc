;; `~f` gives the true digits of an exact number.
(format #t "~,2f~%" (/ (+ (expt 10 25) 1) 2)) ; expect: 5000000000000000000000000.50
(format #t "~,20f~%" 1/3)                     ; expect: 0.33333333333333333333
(format #t "~,3f ~,0f ~,1f~%" -1/200 7/2 -5)  ; expect: -0.005 4. -5.0
(format #t "~,1@f~%" 1.0+2.0i)                ; expect: +1.0+2.0i
