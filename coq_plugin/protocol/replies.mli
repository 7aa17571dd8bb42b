(** What the server says of lemmas. [tactician_store/coq/lemma.py] is the other end. *)

val lemma : Reader.t -> Wire.json
(** The open lemma, with its proof's parts and the section variables that it may take. *)

val nature : Reader.t -> Runner.t -> Wire.json
(** What the open lemma's statement says of its terms, and what each goal of a search does. *)

val mode : Reader.t -> Wire.json
