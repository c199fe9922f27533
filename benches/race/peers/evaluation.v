(* Church encodings, for `coqtop -type-in-type`. The race appends the command. *)

Definition Boolean := forall B : Type, B -> B -> B.
Definition yes : Boolean := fun B t f => t.
Definition both (a b : Boolean) : Boolean := fun B t f => a B (b B t f) f.

Definition Tree := forall T : Type, (T -> T -> T) -> T -> T.
Definition leaf : Tree := fun T n l => l.
Definition node (a b : Tree) : Tree := fun T n l => n (a T n l) (b T n l).

Definition fold (depth : forall N : Type, (N -> N) -> N -> N) : Boolean :=
  depth Tree (fun t => node t t) leaf Boolean both yes.
