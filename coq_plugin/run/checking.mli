(** Whether a found proof counts. *)

type refusal = {
  why : string;
  undeclared : Names.Id.Set.t;  (** section variables that it uses and may not *)
}

type acceptance = {
  ending : string;
  variables : Names.Id.Set.t;  (** the section variables that it uses *)
  assumptions : Names.GlobRef.t list option;  (** the axioms and admitted lemmas under it *)
  blemishes : (string * Blemishes.t) list;  (** each with the sentence that has it *)
}

type audit = Names.GlobRef.t list -> Names.GlobRef.t list option
(** Has assumptions looked up, and says what to make of them. *)

type verdict = (acceptance, refusal) result

val of_tactic :
  Runner.t -> ?allowed:Names.Id.Set.t -> ?audit:audit -> seconds:float -> string -> verdict
(** Of one tactic as the proof of node 0's goal. The kernel checks the term that it makes, which may
    use only the section variables in [allowed]. With [audit], its assumptions are looked up. *)

val of_script :
  Reader.t ->
  ?barred:Barred.t ->
  ?allowed:Names.Id.Set.t ->
  commands:int ->
  endings:string list ->
  ?audit:audit ->
  seconds:float ->
  string ->
  verdict
(** Of a script for the proof that the reader has just opened, followed by the first of [endings]
    that Coq accepts. Of its sentences, all but [commands] must be tactics, bullets or braces. *)

val to_json : verdict -> Wire.json
