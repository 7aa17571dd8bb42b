(** Declares [TacticianStoreServe], which answers Python's requests until the pipe closes.
    [tactician_store/coq/session.py] is the other end. *)

val assistant : unit -> (Wire.t * Reader.t) option
(** The pipe and the file, if the Python side has said that it answers the file's calls of [synth].
*)
