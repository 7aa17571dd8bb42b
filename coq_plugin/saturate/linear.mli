(** Linear constraints, refuted by Gaussian and Fourier-Motzkin elimination. It only finds out which
    facts a decision procedure of Coq's will need, so it gives up whenever the work grows. *)

type sum = private {
  terms : (int * int) list;  (** variable and factor, newest first *)
  constant : int;
}

exception Too_large

val constant : int -> sum
val variable : int -> sum

val combine : int -> sum -> int -> sum -> sum
(** [combine a x b y] is [a x + b y]. Raises [Too_large]. *)

type sign = Zero | Not_zero | Positive | Not_negative
type claim = { sum : sum; sign : sign; is_whole : bool  (** whether the variables are integers *) }

val negated : claim -> claim

type t

val empty : t

val add : t -> int option -> claim -> t
(** With the number of the fact that says so, if one must be cited. *)

val refute : effort:int ref -> t -> claim option -> int list option
(** The facts that contradict one another, or that contradict a further claim. *)
