let in_full (print : unit -> Pp.t) = print ()
