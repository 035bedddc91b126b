(** * The steps of a proof

    Nothing from here on changes what [Check.statement] means. *)

From Coq Require Import PeanoNat Wf_nat Lia.
Unset Lia Cache.
Set Implicit Arguments.

(** ** Heaps, compared by weighing their cells in every way *)

Fixpoint weight (w : cell -> nat) (h : heap) : nat :=
  match h with [] => 0 | c :: rest => w c + weight w rest end.

Record same (g h : heap) : Prop := { same_weight : forall w, weight w g = weight w h }.
Record part (g h : heap) : Prop := { part_weight : forall w, weight w g <= weight w h }.

Lemma weight_app w g h : weight w (g ++ h) = weight w g + weight w h.
Proof. induction g as [|c g IH]; cbn; [|rewrite IH, Nat.add_assoc]; reflexivity. Qed.

Lemma weight_length h : length h = weight (fun _ => 1) h.
Proof. induction h; cbn; auto. Qed.

Lemma weight_count {T} (decide : forall a b : T, {a = b} + {a <> b}) (key : cell -> T) a h :
  count_occ decide (map key h) a = weight (fun c => if decide (key c) a then 1 else 0) h.
Proof. induction h as [|c h IH]; cbn; [|rewrite IH; destruct (decide (key c) a)]; reflexivity. Qed.

Lemma same_permutation g h : same g h <-> Permutation g h.
Proof.
  split.
  - assert (decide : forall c d : cell, {c = d} + {c <> d}).
    { pose proof Z.eq_dec. pose proof (list_eq_dec Z.eq_dec). do 2 decide equality. }
    intros [E]. rewrite <- (map_id g), <- (map_id h). apply (Permutation_count_occ decide).
    intro c. rewrite !weight_count. apply E.
  - intro E. split. intro w. induction E; cbn; [reflexivity | congruence | apply Nat.add_shuffle3 | congruence].
Qed.

Lemma part_count g h a : part g h -> count_occ Z.eq_dec (map address g) a <= count_occ Z.eq_dec (map address h) a.
Proof. intros [E]. rewrite !(weight_count Z.eq_dec address). apply E. Qed.

Lemma part_allocates g h a : part g h -> allocates g a -> allocates h a.
Proof.
  intros E H. apply (count_occ_In Z.eq_dec). apply (count_occ_In Z.eq_dec) in H.
  exact (Nat.lt_le_trans _ _ _ H (part_count a E)).
Qed.

Lemma part_well_formed g h : well_formed h -> part g h -> well_formed g.
Proof.
  intros [distinct proper] E. split.
  - apply (NoDup_count_occ Z.eq_dec). intro a.
    exact (Nat.le_trans _ _ _ (part_count a E) (proj1 (NoDup_count_occ Z.eq_dec _) distinct a)).
  - intro H. exact (proper (part_allocates _ E H)).
Qed.

Lemma permutation_part g h : Permutation g h -> part g h.
Proof. intro E. apply same_permutation in E. split. intro w. rewrite (same_weight E). reflexivity. Qed.

Lemma part_left g h : part g (g ++ h).
Proof. split. intro w. rewrite weight_app. apply Nat.le_add_r. Qed.

(** Shows [same] or [part] from all that is known of how heaps split. *)
Ltac weigh :=
  let w := fresh in
  split; intro w;
  repeat match goal with E : same _ _ |- _ => generalize (same_weight E w); clear E end;
  clear; rewrite ?weight_app; cbn [weight]; lia.

Ltac disjoint := match goal with whole : well_formed _ |- _ => refine (part_well_formed whole _); weigh end.

(** ** Heights *)

Notation assertion := (formula Check.predicate).
Notation true_of := (holds Check.rules).
Notation within := (derived Check.rules).

Fixpoint monotone (F : assertion) : Prop :=
  match F with
  | Not (Equal _ _) => True
  | Not _ | Wand _ _ => False
  | And A B | Or A B | Star A B => monotone A /\ monotone B
  | Exists A => forall a, monotone (A a)
  | _ => True
  end.

Lemma rules_monotone p : monotone (Check.rules p).
Proof. destruct p; cbv; repeat split. Qed.

Lemma satisfies_grows (I J : Check.predicate -> heap -> Prop) (grows : forall p h, I p h -> J p h) F :
  monotone F -> forall h, satisfies I F h -> satisfies J F h.
Proof.
  induction F as [| | | | | |p|A _|A IA B IB|A IA B IB|A IA B IB|A _ B _|A IA]; cbn; intros M h H; try exact H.
  - exact (grows _ _ H).
  - destruct A; try exact H; destruct M.
  - destruct M, H; auto.
  - destruct M, H; auto.
  - destruct M, H as (h1 & h2 & ? & ? & ?). exists h1, h2. auto.
  - destruct M.
  - destruct H as [a H]. exists a. auto.
Qed.

Lemma within_grows m : forall n, m <= n -> forall p h, within m p h -> within n p h.
Proof.
  induction m as [|m IH]; intros n L p h H; [destruct H|]. destruct n; [inversion L|].
  exact (satisfies_grows _ _ (IH n (le_S_n _ _ L)) _ (rules_monotone p) _ H).
Qed.

Lemma has_height F : monotone F -> forall h, true_of F h -> exists n, satisfies (within n) F h.
Proof.
  assert (left := fun m n => satisfies_grows _ _ (within_grows (Nat.le_max_l m n))).
  assert (right := fun m n => satisfies_grows _ _ (within_grows (Nat.le_max_r m n))).
  induction F as [| | | | | |p|A _|A IA B IB|A IA B IB|A IA B IB|A _ B _|A IA]; cbn; intros M h H;
    try exact (ex_intro _ 0 H).
  - exact H.
  - exists 0. destruct A; try exact H; destruct M.
  - destruct M as [MA MB], H as [HA HB], (IA MA _ HA) as [m], (IB MB _ HB) as [n]. exists (max m n). auto.
  - destruct M as [MA MB], H as [H|H]; [destruct (IA MA _ H) as [n] | destruct (IB MB _ H) as [n]]; exists n; auto.
  - destruct M as [MA MB], H as (h1 & h2 & E & HA & HB), (IA MA _ HA) as [m], (IB MB _ HB) as [n].
    exists (max m n), h1, h2. auto.
  - destruct M.
  - destruct H as [a H], (IA a (M a) _ H) as [n]. exists n, a. assumption.
Qed.

Lemma satisfies_permuted (I : Check.predicate -> heap -> Prop)
  (permuted : forall p g h, Permutation g h -> I p g -> I p h) F :
  forall g h, Permutation g h -> satisfies I F g -> satisfies I F h.
Proof.
  induction F as [| | |a| | |p|A IA|A IA B IB|A IA B IB|A _ B _|A _ B IB|A IA]; cbn; intros g h E H; try exact H.
  - subst g. exact (Permutation_nil E).
  - exact (part_allocates _ (permutation_part E) H).
  - subst g. exact (Permutation_length_1_inv E).
  - exact (permuted _ _ _ E H).
  - intro N. exact (H (IA _ _ (Permutation_sym E) N)).
  - destruct H; eauto.
  - destruct H; eauto.
  - destruct H as (h1 & h2 & D & H). exists h1, h2. exact (conj (perm_trans (Permutation_sym E) D) H).
  - intros h1 W HA. apply (Permutation_app_tail h1) in E.
    exact (IB _ _ E (H h1 (part_well_formed W (permutation_part E)) HA)).
  - destruct H as [a H]. eauto.
Qed.

Lemma within_permuted n : forall p g h, Permutation g h -> within n p g -> within n p h.
Proof. induction n as [|n IH]; intros p g h E H; [exact H | exact (satisfies_permuted _ IH _ E H)]. Qed.

(** ** Facts

    A fact may bound the height of its leading call, and the heights of its other calls. The leading call is the first
    operand of the first operand, and so on, of its [**] and its conjunctions. *)

Fixpoint fact (leading others : option nat) (F : assertion) (h : heap) : Prop :=
  match F with
  | Call p => match leading with Some n => within n p h | None => true_of F h end
  | And A B => fact leading others A h /\ fact others others B h
  | Or A B => fact others others A h \/ fact others others B h
  | Star A B => exists h1 h2, Permutation h (h1 ++ h2) /\ fact leading others A h1 /\ fact others others B h2
  | Exists A => exists a, fact others others (A a) h
  | _ => true_of F h
  end.

Notation plain := (fact None None).

Lemma plain_fact F : forall h, true_of F h -> plain F h.
Proof.
  induction F as [| | | | | | | |A IA B IB|A IA B IB|A IA B IB| |A IA]; intros h H; try exact H; cbn.
  - destruct H; auto.
  - destruct H; auto.
  - destruct H as (h1 & h2 & ? & ? & ?). exists h1, h2. auto.
  - destruct H as [a H]. exists a. auto.
Qed.

Lemma plain_true F : forall h, plain F h -> true_of F h.
Proof.
  induction F as [| | | | | | | |A IA B IB|A IA B IB|A IA B IB| |A IA]; intros h H; try exact H.
  - destruct H as [HA HB]. exact (conj (IA _ HA) (IB _ HB)).
  - destruct H as [H|H]; [left; exact (IA _ H) | right; exact (IB _ H)].
  - destruct H as (h1 & h2 & E & HA & HB). exists h1, h2. exact (conj E (conj (IA _ HA) (IB _ HB))).
  - destruct H as [a H]. exists a. exact (IA _ _ H).
Qed.

Lemma bounded_fact n F : monotone F -> forall h, satisfies (within n) F h -> fact (Some n) (Some n) F h.
Proof.
  induction F as [| | | | | | |A _|A IA B IB|A IA B IB|A IA B IB| |A IA]; cbn; intros M h H; try exact H.
  - destruct A; try exact H; destruct M.
  - destruct M, H; auto.
  - destruct M, H; auto.
  - destruct M, H as (h1 & h2 & ? & ? & ?). exists h1, h2. auto.
  - destruct M.
  - destruct H as [a H]. exists a. auto.
Qed.

Lemma leading_fact F : forall h, true_of F h -> exists n, fact (Some (S n)) None F h.
Proof.
  induction F as [| | | | | |p| |A IA B _| |A IA B _| |A _]; intros h H;
    try exact (ex_intro _ 0 (plain_fact _ _ H)).
  - destruct H as [[|n] H]; [destruct H | exists n; exact H].
  - destruct H as [HA HB], (IA _ HA) as [n H]. exists n. exact (conj H (plain_fact _ _ HB)).
  - destruct H as (h1 & h2 & E & HA & HB), (IA _ HA) as [n H].
    exists n, h1, h2. exact (conj E (conj H (plain_fact _ _ HB))).
Qed.

(** ** Steps that start from a fact *)

Section Elimination.
  Context {l o : option nat} {A B : assertion} {p : Check.predicate} {a b : value} {h : heap} {G : Prop}.

  Lemma by_cell {c} : fact l o (PointsTo a c) h -> true_of (PointsTo a c) h.
  Proof. exact (fun H => H). Qed.

  Lemma by_call : fact l o (Call p) h -> true_of (Call p) h.
  Proof. destruct l as [n|]; intro H; [exists n|]; exact H. Qed.

  Lemma and_elim : fact l o (And A B) h -> (fact l o A h -> fact o o B h -> G) -> G.
  Proof. intros [HA HB] K. exact (K HA HB). Qed.

  Lemma or_elim : fact l o (Or A B) h -> (fact o o A h -> G) -> (fact o o B h -> G) -> G.
  Proof. intros [H|H] KA KB; [exact (KA H) | exact (KB H)]. Qed.

  Lemma bottom_elim : fact l o bottom h -> G.
  Proof. intros []. Qed.

  Lemma not_elim : fact l o (Not A) h -> true_of A h -> G.
  Proof. intros N H. destruct (N H). Qed.

  Lemma exists_elim {F} : fact l o (Exists F) h -> (forall v, fact o o (F v) h -> G) -> G.
  Proof. intros [v H] K. exact (K v H). Qed.

  Lemma star_elim :
    fact l o (Star A B) h -> (forall h1 h2, same h (h1 ++ h2) -> fact l o A h1 -> fact o o B h2 -> G) -> G.
  Proof. intros (h1 & h2 & E & HA & HB) K. exact (K h1 h2 (proj2 (same_permutation _ _) E) HA HB). Qed.

  Lemma emp_elim : fact l o emp h -> (same h [] -> G) -> G.
  Proof. intros E K. apply K. rewrite E. split. reflexivity. Qed.

  Lemma equal_elim : fact l o (Equal a b) h -> a = b.
  Proof. exact (fun H => H). Qed.

  Lemma wand_elim g : fact l o (Wand A B) h -> well_formed (h ++ g) -> true_of A g -> (plain B (h ++ g) -> G) -> G.
  Proof. intros H W HA K. exact (K (plain_fact _ _ (H g W HA))). Qed.

  Lemma unfold_call : fact l o (Call p) h -> (plain (Check.rules p) h -> G) -> G.
  Proof.
    intros H K. destruct (by_call H) as [[|n] D]; [destruct D|]. apply K, plain_fact.
    refine (satisfies_grows _ _ _ _ (rules_monotone p) _ D). intros q g Q. exists n. exact Q.
  Qed.

  Lemma unfold_leading {n} : fact (Some (S n)) o (Call p) h -> (fact (Some n) (Some n) (Check.rules p) h -> G) -> G.
  Proof. intros H K. exact (K (bounded_fact _ _ (rules_monotone p) _ H)). Qed.

  Lemma unfold_lesser {n} : fact (Some n) o (Call p) h -> (fact (Some n) (Some n) (Check.rules p) h -> G) -> G.
  Proof. intro H. exact (unfold_leading (within_grows (Nat.le_succ_diag_r n) _ _ H)). Qed.

  Lemma cell_address {c} : fact l o (PointsTo a c) h -> allocates h a.
  Proof. intro E. rewrite E. left. reflexivity. Qed.

  Lemma allocated_address : fact l o (allocated a) h -> allocates h a.
  Proof. exact (fun H => H). Qed.

  Lemma at_nil : allocates h nil -> well_formed h -> G.
  Proof. intros H [_ N]. destruct (N H). Qed.

  Lemma twice {g} : allocates g a -> allocates h a -> well_formed (g ++ h) -> G.
  Proof.
    intros H1 H2 [W _]. destruct (in_split _ _ H2) as (before & after & E).
    rewrite map_app, E, app_assoc in W. destruct (NoDup_remove_2 _ _ _ W). auto using in_or_app.
  Qed.
End Elimination.

Lemma compare (a b : value) {G : Prop} : (plain (Equal a b) [] -> G) -> (plain (Not (Equal a b)) [] -> G) -> G.
Proof. intros KE KN. destruct (Z.eq_dec a b) as [H|H]; [exact (KE H) | exact (KN H)]. Qed.

Arguments compare a b {G}.

(** ** Steps that start from the goal *)

Section Introduction.
  Context {A B : assertion} {p : Check.predicate} {a : value} {h : heap}.

  Lemma rearrange g : same g h -> true_of A g -> true_of A h.
  Proof.
    intro E. apply satisfies_permuted; [|apply same_permutation, E].
    intros q h1 h2 D [n H]. exists n. exact (within_permuted _ _ D H).
  Qed.

  Lemma top_intro : true_of top h.
  Proof. exact I. Qed.

  Lemma emp_intro : true_of emp [].
  Proof. reflexivity. Qed.

  Lemma equal_intro : true_of (Equal a a) h.
  Proof. reflexivity. Qed.

  Lemma allocated_intro {g} : allocates g a -> part g h -> true_of (allocated a) h.
  Proof. intros H E. exact (part_allocates _ E H). Qed.

  Lemma and_intro : true_of A h -> true_of B h -> true_of (And A B) h.
  Proof. exact (@conj _ _). Qed.

  Lemma or_first : true_of A h -> true_of (Or A B) h.
  Proof. exact (@or_introl _ _). Qed.

  Lemma or_later : true_of B h -> true_of (Or A B) h.
  Proof. exact (@or_intror _ _). Qed.

  Lemma star_intro {g} : true_of A g -> true_of B h -> true_of (Star A B) (g ++ h).
  Proof. intros HA HB. exists g, h. exact (conj (Permutation_refl _) (conj HA HB)). Qed.

  Lemma exists_intro {F} v : true_of (F v) h -> true_of (Exists F) h.
  Proof. intro H. exists v. exact H. Qed.

  Lemma not_intro : (plain A h -> true_of bottom h) -> true_of (Not A) h.
  Proof. intros K H. exact (K (plain_fact _ _ H)). Qed.

  Lemma wand_intro : (forall g, well_formed (h ++ g) -> plain A g -> true_of B (h ++ g)) -> true_of (Wand A B) h.
  Proof. intros K g W H. exact (K g W (plain_fact _ _ H)). Qed.

  Lemma fold_call : true_of (Check.rules p) h -> true_of (Call p) h.
  Proof. intro H. destruct (has_height _ (rules_monotone p) _ H) as [n D]. exists (S n). exact D. Qed.

  Lemma entails_intro : (forall g, well_formed g -> plain A g -> true_of B g) -> entails Check.rules A B.
  Proof. intros K g W H. exact (K g W (plain_fact _ _ H)). Qed.
End Introduction.

Arguments rearrange {A h} g.
Arguments exists_intro {h F} v.
Arguments wand_elim {l o A B h G} g.

(** ** Induction on the number of cells, and then on the height of the leading call *)

(** The formula holds, with a leading call that is lower than that of the lemma being proved. *)
Definition lower (n : nat) (A : assertion) (h : heap) : Prop := exists m, m < n /\ fact (Some (S m)) None A h.

Lemma lower_call {n o p h} : fact (Some n) o (Call p) h -> lower n (Call p) h.
Proof. destruct n as [|m]; intro H; [destruct H|]. exists m. exact (conj (le_n _) H). Qed.

Lemma lower_and {n A B h} : lower n A h -> true_of B h -> lower n (And A B) h.
Proof. intros (m & L & HA) HB. exists m. exact (conj L (conj HA (plain_fact _ _ HB))). Qed.

Lemma lower_star {n A B g h} : lower n A g -> true_of B h -> lower n (Star A B) (g ++ h).
Proof.
  intros (m & L & HA) HB. exists m. split; [exact L|].
  exists g, h. exact (conj (Permutation_refl _) (conj HA (plain_fact _ _ HB))).
Qed.

Lemma lower_rearrange {n A h} g : same g h -> lower n A g -> lower n A h.
Proof.
  intros E (m & L & H). exists m. split; [exact L|]. revert H.
  assert (P := proj1 (same_permutation _ _) E).
  induction A as [| | | | | | | |A IA B _| | | |A _]; intro H;
    try match goal with |- fact _ _ ?F _ => exact (plain_fact F _ (rearrange g E (plain_true F _ H))) end.
  - exact (within_permuted _ _ P H).
  - destruct H as [HA HB]. exact (conj (IA HA) (plain_fact _ _ (rearrange g E (plain_true _ _ HB)))).
  - destruct H as (h1 & h2 & D & H). exists h1, h2. exact (conj (perm_trans (Permutation_sym P) D) H).
Qed.

Arguments lower_rearrange {n A h} g.

Section Group.
  (** It relates the two sides of each of its lemmas. *)
  Context {group : assertion -> assertion -> Prop}.

  Definition proved : Prop := forall A B, group A B -> entails Check.rules A B.

  Record hypothesis (subject : heap) (n : nat) : Prop := {
    subject_well_formed : well_formed subject;
    on_fewer : forall A B h, group A B -> well_formed h -> length h < length subject -> true_of A h -> true_of B h;
    on_lower : forall A B h, group A B -> well_formed h -> length h <= length subject -> lower n A h -> true_of B h;
  }.

  Definition inductive (A B : assertion) : Prop :=
    forall h n, well_formed h -> hypothesis h n -> fact (Some (S n)) None A h -> true_of B h.

  Lemma by_induction : (forall A B, group A B -> inductive A B) -> proved.
  Proof.
    intro step.
    assert (all : forall size n A B h,
      group A B -> well_formed h -> length h <= size -> fact (Some (S n)) None A h -> true_of B h).
    { induction size as [size smaller] using lt_wf_ind. induction n as [n below] using lt_wf_ind.
      intros A B h member W L H. refine (step A B member h n W _ H). split; [exact W| |].
      - intros C D g other V M HC. destruct (leading_fact _ _ HC) as [m HM].
        exact (smaller _ (Nat.lt_le_trans _ _ _ M L) m C D g other V (le_n _) HM).
      - intros C D g other V M (m & N & HM). exact (below m N C D g other V (Nat.le_trans _ _ _ M L) HM). }
    intros A B member h W H. destruct (leading_fact _ _ H) as [n HN]. exact (all _ n A B h member W (le_n _) HN).
  Qed.

  Context {A B : assertion} {subject : heap} {n : nat} {G : Prop}.

  Lemma use_lemma h : proved -> group A B -> well_formed h -> true_of A h -> (plain B h -> G) -> G.
  Proof. intros P member W H K. exact (K (plain_fact _ _ (P A B member h W H))). Qed.

  Lemma use_beside {g a} h :
    hypothesis subject n -> group A B -> allocates g a -> part (h ++ g) subject -> true_of A h -> (plain B h -> G) -> G.
  Proof.
    intros [W fewer _] member C E H K. apply K, plain_fact.
    refine (fewer A B h member (part_well_formed (part_well_formed W E) (part_left _ _)) _ H).
    generalize (part_weight E (fun _ => 1)). rewrite weight_app, <- !weight_length.
    destruct g; [destruct C | cbn; clear; lia].
  Qed.

  Lemma use_lower h : hypothesis subject n -> group A B -> part h subject -> lower n A h -> (plain B h -> G) -> G.
  Proof.
    intros [W _ below] member E H K. apply K, plain_fact. refine (below A B h member (part_well_formed W E) _ H).
    rewrite !weight_length. apply E.
  Qed.
End Group.

Arguments proved : clear implicits.
Arguments inductive : clear implicits.
Arguments use_lemma {group A B G} h.
Arguments use_beside {group A B subject n G g a} h.
Arguments use_lower {group A B subject n G} h.
Unset Implicit Arguments.
