From Coq Require Import BinInt List Permutation.
Import ListNotations.

(** * What formulas mean *)

Definition value := Z.
Definition nil : value := 0%Z.

(** Cells of different kinds differ, even if their fields agree. *)
Record contents := Contents { kind : Z; fields : list value }.
Record cell := Cell { address : value; stored : contents }.

(** The order of the cells does not matter. *)
Definition heap := list cell.
Definition allocates (h : heap) (a : value) : Prop := In a (map address h).
Definition well_formed (h : heap) : Prop := NoDup (map address h) /\ ~ allocates h nil.

Section Semantics.
  (** A predicate with its arguments. *)
  Context {call : Type}.

  Inductive formula :=
  | top
  | bottom
  | emp
  | allocated (a : value)
  | Equal (a b : value)
  | PointsTo (a : value) (c : contents)
  | Call (p : call)
  | Not (A : formula)
  | And (A B : formula)
  | Or (A B : formula)
  | Star (A B : formula)
  | Wand (A B : formula)
  | Exists (A : value -> formula).

  (** [calls] says on which heaps each call holds. *)
  Fixpoint satisfies (calls : call -> heap -> Prop) (F : formula) (h : heap) : Prop :=
    match F with
    | top => True
    | bottom => False
    | emp => h = []
    | allocated a => allocates h a
    | Equal a b => a = b
    | PointsTo a c => h = [Cell a c]
    | Call p => calls p h
    | Not A => ~ satisfies calls A h
    | And A B => satisfies calls A h /\ satisfies calls B h
    | Or A B => satisfies calls A h \/ satisfies calls B h
    | Star A B => exists h1 h2, Permutation h (h1 ++ h2) /\ satisfies calls A h1 /\ satisfies calls B h2
    | Wand A B => forall h1, well_formed (h ++ h1) -> satisfies calls A h1 -> satisfies calls B (h ++ h1)
    | Exists A => exists a, satisfies calls (A a) h
    end.

  Variable rules : call -> formula.

  (** The rules derive the call within this height. *)
  Fixpoint derived (height : nat) (p : call) (h : heap) : Prop :=
    match height with
    | O => False
    | S lower => satisfies (derived lower) (rules p) h
    end.

  (** A call holds if it has a derivation. That is the least fixed point of the rules. *)
  Definition holds : formula -> heap -> Prop := satisfies (fun p h => exists height, derived height p h).

  Definition entails (A B : formula) : Prop := forall h, well_formed h -> holds A h -> holds B h.
End Semantics.

Arguments formula : clear implicits.

Declare Scope formula_scope.
Notation "a = b" := (Equal a b) : formula_scope.
Notation "a <> b" := (Not (Equal a b)) : formula_scope.
Notation "a |-> c" := (PointsTo a c) (at level 30) : formula_scope.
Notation "~ A" := (Not A) : formula_scope.
Notation "A /\ B" := (And A B) : formula_scope.
Notation "A \/ B" := (Or A B) : formula_scope.
Notation "A ** B" := (Star A B) (at level 75, right associativity) : formula_scope.
Notation "A -* B" := (Wand A B) (at level 90, right associativity) : formula_scope.
Notation "'exists' x .. y , A" := (Exists (fun x => .. (Exists (fun y => A)) ..)) : formula_scope.
