(** Steps that lose nothing, and case analysis, run until at most one goal is left.

    The safe steps introduce, substitute, take conjunctions and constructors apart, invert a fact
    that only one rule can have given, and compute where a function meets a constructor. *)

val tidy : Runner.t -> int -> seconds:float -> Plan.t
(** Safe steps alone, none of which makes two goals of one. *)

val split : Runner.t -> int -> seconds:float -> close:(int -> Plan.t option) -> Plan.t
(** Also goes by cases on disjunctions, on what each [match] looks at, and on the rules that can
    have given a fact, unfolding definitions to get at those. It keeps a case analysis only if
    [close] finishes all its cases but one. *)

val splittings : Runner.t -> int -> string list * string list
(** The tactics that [split] would choose from: those that go by cases, and then those that unfold
    or invert. *)
