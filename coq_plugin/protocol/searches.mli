(** The searches that are open in one Coq, by id. Each has a state of Coq, which is made the current
    one when a request for that search comes. *)

type t

val create : unit -> t

val add : t -> dropped:int list -> Compat.state -> (unit -> Searching.t) -> Wire.json
(** Starts a search in a state, and forgets those with the [dropped] ids. Gives its id and opening.
*)

val here : t -> Compat.state -> unit
(** Says that Coq is in this state already. *)

val leave : t -> unit
(** Says that Coq's state is about to change, as it does when a sentence runs. *)

val clear : t -> bool
(** Ends every search, and tells whether there was any. *)

val of_search : ('outer -> t) -> ('outer * Searching.t) Request.handler -> 'outer Request.handler
(** The handler takes one more field, [search], which has the id. *)

val handlers : t Request.handler list
(** Those of [Searching], and [branch], which starts a search at a node of another. *)
