;; A procedure is no parameter object just because it has the name of one.
(define |parameter object| (case-lambda (() 1) ((new) (values values values))))
(parameterize ((|parameter object| 2)) 'accepted)  ; expect error: wrong-type
