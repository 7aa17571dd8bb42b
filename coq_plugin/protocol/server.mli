(** Declares [TacticianStoreServe], which answers Python's requests until the pipe closes.
    [tactician_store/coq/session.py] is the other end. *)
