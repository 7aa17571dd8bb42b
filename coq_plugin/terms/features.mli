(** The feature schemes. Each gives a term's set of 32-bit hashes, sorted. Names count by their last
    parts only, so a feature does not depend on the prefix of a library. *)

val shingles : Outline.t -> int array
(** The published scheme: each identifier, and each pair of a function and the head of one of its
    arguments. Keywords such as [forall] count as identifiers. *)

val paths : Outline.t -> int array
(** Paths of up to three symbols with argument positions, the top of the term and of its conclusion,
    each symbol with its arguments' heads, and the term's shape. Variables are anonymous, and
    implicit arguments count by their heads alone. *)

val skeleton : Outline.t -> int
(** The one of its [paths] that stands for the whole term, whatever its names are. *)
