(** Runs whole sentences from kept states of the open proof, as they would run in the file. *)

type t

val start : Reader.t -> t
(** The reader's place is state 0. *)

type summary = {
  number : int;
  key : int;  (** equal for states whose goals in focus are equal, and whose counts are *)
  focused : int;
  unfocused : int;
  shelved : int;
}

val summary : t -> int -> summary

val step : t -> int -> seconds:float -> commands:bool -> string -> (summary, int) result
(** Runs some sentences. Unless [commands], one that is no tactic, bullet or brace is refused before
    it runs. A failure has a number for [explain], and -1 stands for running out of time. The caller
    restores Coq's state. *)

val explain : t -> int -> Error_info.t
(** Coq's error. Most are never asked for, and printing one can take longer than the tactic. *)

val goals : t -> int -> Gaps.t
(** The goals in focus. *)
