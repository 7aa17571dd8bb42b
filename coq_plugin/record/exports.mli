(** What a file gives to those that require it, whether it was written there or came from a functor
    or an [Include]. [tactician_store/exports.py] names the columns. *)

val to_json : unit -> Wire.json
(** To be called at the end of the file: the globals, and how each function in their types is
    written. *)
