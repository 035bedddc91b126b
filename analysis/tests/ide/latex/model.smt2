; Quoted names that would be commands, comments or signs.
(set-logic QF_SHID)
(declare-sort Place 0)
(declare-datatypes ((Cell 0)) (((|\end{document}| (next Place)))))
(declare-heap (Place Cell))
(define-fun-rec |list-segment #1| ((|a b| Place) (|%z}| Place)) Bool
  (or (and (= |a b| |%z}|) (_ emp Place Cell))
      (exists ((|$n^^5c`| Place))
        (and (distinct |a b| |%z}|)
             (sep (pto |a b| (|\end{document}| |$n^^5c`|)) (|list-segment #1| |$n^^5c`| |%z}|))))))
(declare-const |\input{x}| Place)
(declare-const |two

lines & ~"| Place)
(assert (sep (pto |\input{x}| (|\end{document}| |\input{x}|)) (|list-segment #1| |two

lines & ~"| |\input{x}|)))
(check-sat)
