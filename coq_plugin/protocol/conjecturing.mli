(** The requests with which Python proves a goal by induction, and finds the lemmas that it lacks.
*)

val handlers : Runner.t Request.handler list
