(** Every call whose form differs between versions of Coq. *)

open Ltac_plugin

(** {1 Sentences} *)

type state
type sentence
type input
type mode
type ending = Qed | Defined | Admitted | Abort | Term  (** as in [Proof I.] *)

(** How a proof is stated. That of [Function] shows that a recursion ends. *)
type form = Theorem | Function | Definition

(** What the reader must know of a sentence. *)
type kind =
  | Tactic
  | Structure  (** a bullet or a brace *)
  | Proof_keyword
  | Closing of ending
  | Mode of mode
  | Undo of int
  | Undo_to of int
  | Abort_all
  | Back of int
  | Reset of Names.Id.t option
  | Other

val declare_command : string -> (unit -> unit) -> unit
(** Adds a command that takes no argument. *)

val message : Feedback.feedback_content -> (Feedback.level * Pp.t) option
val current_state : unit -> state

val restore : state -> unit
(** Makes Coq's global state the given one again, whatever has run since. *)

val input : string -> input

val input_at : ?ahead_of:input -> string -> int -> input
(** The text from a byte on. Spans still count from the start of the text. [ahead_of] reads the same
    text, has met no syntax error, and may be used up. *)

val is_syntax_error : exn -> bool
val parse : state -> mode option -> input -> sentence option
val interpret : state -> sentence -> state
val kind : sentence -> kind

val is_controlled : sentence -> bool
(** Whether the sentence is under [Fail], [Succeed], [Time] or the like. *)

val is_trial : sentence -> bool
(** Whether the sentence is under [Fail] or [Succeed], and so changes nothing. *)

val is_proof_step : sentence -> bool
val opens_proof : sentence -> bool
val closes_brace : sentence -> bool

val has_effect : sentence -> bool
(** Whether it is a command whose effect outlasts a proof that it stands in. *)

val form : sentence -> form

val states_one_constant : sentence -> bool
(** Whether it is Coq's own statement of one constant, and so no [Let] and no plugin's. *)

val saved_name : sentence -> Names.Id.t option
(** The name in [Save name]. *)

val defined_names : sentence -> Names.Id.t list

val span : sentence -> int * int
(** First byte, and the byte after the last. *)

val default_mode : unit -> mode
val ltac1_mode : unit -> mode option

val mode_name : mode -> string
(** "Classic" for Ltac1. *)

val flag : string list -> bool
(** A flag that is set with [Set], such as [["Mangle"; "Names"]]. *)

val set_flag : string list -> bool -> unit
val text_option : string list -> string
val allows_nesting : unit -> bool

val run_par_as_all : unit -> unit
(** Coq's own [par:] starts workers, which our markers cannot follow. *)

val check_obligations : state -> unit
(** Raises an error if [Program] has obligations left, as the end of a file does. *)

val save_library : string -> unit
(** Writes all that has been read as a .vo file. Nothing can be read after that. *)

val is_anomaly : exn -> bool

val open_proofs : state -> Proof.t list
(** Innermost first. *)

val open_modules : unit -> string list
(** The modules open within the file, outermost first. *)

val has_open_block : unit -> bool
val this_library : unit -> string

val loaded_libraries : unit -> string list
(** In the order in which they were loaded. *)

(** {1 Tactics} *)

type tactic = Tacexpr.raw_tactic_expr

val map_tactic : (tactic -> tactic) -> sentence -> sentence
(** Rewrites the tactic of a tactic sentence or of [Proof with]. *)

val declare_marker : (int -> unit Proofview.tactic) -> int -> tactic
(** [declare_marker f] gives a function from [n] to an expression that runs [f n]. *)

val parse_tactic : string -> tactic
(** Parses the whole text as exactly one tactic. *)

val goal_sentence : string -> sentence
(** Parses the whole text as exactly one term, and gives the statement of an anonymous goal. Refuses
    a term that holds a tactic, even behind a notation. *)

val run_on : Proof.t -> Evar.t -> tactic -> Proof.t
(** Runs a tactic on one goal, and gives the proof with the goals that it leaves in focus. *)

val with_evars : Proof.t -> Evd.evar_map -> Proof.t
(** The proof, with an evar map from another moment of it. *)

val fresh_evar : unit -> Evar.t
(** An evar that is new. [restore] turns the counter behind it back. *)

val proof_over : Evd.evar_map -> Proof.t
(** A proof with no goals, for [run_on]. *)

val check_solution : before:Evd.evar_map -> Evd.evar_map -> Evar.t -> Constr.t
(** Has the kernel check the term that solves a goal, and gives it. *)

val statements : Proof.t -> Constr.t list
(** What a proof sets out to prove, and its terms for that as far as an evar map has them. *)

val proof_terms : Proof.t -> Evd.evar_map -> Constr.t list

val bind_variables : Evd.evar_map -> Names.Id.t list -> Constr.t -> Constr.t
(** Turns variables, newest first, into bound ones. The term may have open goals. *)

val environment : Evd.evar_map -> Environ.env
(** The global environment, with what tactics have declared. *)

val is_polymorphic : Proof.t -> bool
val map_proof : (Proof.t -> Proof.t) -> state -> state

val with_proofs_of : state -> state -> state
(** The second state, with the open proofs of the first. *)

val declare_variables : Names.Id.t list -> state -> state
(** As [Proof using] with these names. *)

val declared_variables : state -> Names.Id.Set.t option
(** The section variables that the open proof's [Proof using] allows, if it has one. *)

val evar_map_slot : string -> (Evd.evar_map -> 'a option) * (Evd.evar_map -> 'a -> Evd.evar_map)
(** A named slot in evar maps. What a tactic puts there is forgotten when it backtracks. *)

(** {1 Terms} *)

(** The constructors of terms that [Outline] tells apart. *)
type view =
  | Global of Names.GlobRef.t
  | Projection of Names.GlobRef.t * EConstr.t
  | Variable of Names.Id.t
  | Bound of int
  | Existential of Evar.t
  | Application of EConstr.t * EConstr.t array
  | Binder of string * Names.Name.t * EConstr.t list * EConstr.t
  | Cast of EConstr.t
  | Match of Names.inductive * EConstr.t * (Names.Name.t list * EConstr.t) list
  | Recursion of Names.Name.t list * EConstr.t array
  | Literal of string * EConstr.t array

val decompose_app : Evd.evar_map -> EConstr.t -> EConstr.t * EConstr.t list
val body_of_lambda : Evd.evar_map -> EConstr.t -> EConstr.t
val view : Evd.evar_map -> EConstr.t -> view
val goal : Evd.evar_map -> Evar.t -> Environ.env * EConstr.t

val evar_body : Evd.evar_map -> Evar.t -> Constr.t option
(** The term given to an evar, with the evars in it left as they were. *)

val evars_of_goal : Evd.evar_map -> Evar.t -> Evar.Set.t
(** The undefined evars in a goal's conclusion and hypotheses. *)

val print_term : Environ.env -> Evd.evar_map -> EConstr.t -> Pp.t
(** These two leave out nothing, however deep. *)

val print_type : Environ.env -> Evd.evar_map -> EConstr.t -> Pp.t
val implicit_arguments : Names.GlobRef.t -> bool list

val unfold_head : Environ.env -> Evd.evar_map -> EConstr.t -> EConstr.t option
(** The term with the definition at its head unfolded, if there is one. *)

val definition : Environ.env -> Names.GlobRef.t -> EConstr.t option
(** The value of a constant that may be unfolded, or of a local definition. Its universes may be
    unbound. *)

val is_projection : Evd.evar_map -> EConstr.t -> bool
(** Whether a primitive projection is at the head. *)

val is_field : Names.GlobRef.t -> bool
(** Of a record. *)

val normal_without_unfolding : Environ.env -> Evd.evar_map -> EConstr.t -> EConstr.t
val push_hypothesis : EConstr.named_declaration -> Environ.env -> Environ.env
val assume : Names.Id.t -> EConstr.t -> Environ.env -> Environ.env

val define : Names.Id.t -> EConstr.t -> EConstr.t -> Environ.env -> Environ.env
(** A name, its value and its type. *)

val product : Names.Id.t -> EConstr.t -> EConstr.t -> EConstr.t
(** A [forall], from its variable's name, its domain and its body. *)

val new_goal : Environ.env -> Evd.evar_map -> EConstr.t -> Evd.evar_map * Evar.t
val has_variable : Environ.env -> Names.Id.t -> bool
val is_class : Names.GlobRef.t -> bool
val has_tactic : string -> bool

val registered : string -> Names.GlobRef.t
(** By the name under which the prelude registers it, such as "core.eq.type". *)

val is_unfoldable : Environ.env -> Names.GlobRef.t -> bool

val type_of : Environ.env -> Names.GlobRef.t -> Constr.t
(** The type of a global or a hypothesis. *)

val inductive_shape : Names.inductive -> int * bool
(** An inductive type's number of constructors, and whether it is recursive. *)

val apply_global : Names.GlobRef.t -> EConstr.t array -> EConstr.t

val prelude : string -> EConstr.t array -> EConstr.t
(** A connective such as "and" or "False", with its arguments. *)

val own_tactics : unit -> string list
(** The names of the Ltac tactics without parameters that the file being read has defined. *)

val is_in_this_file : Names.GlobRef.t -> bool
(** Whether a global comes from the file being read. *)

val iter_statements : (Names.GlobRef.t -> Constr.t -> unit) -> unit
(** Every constant and constructor that [Search] would consider, with its type. Those of the file
    being read come last, oldest first. *)

val assumptions : Names.GlobRef.t list -> Names.GlobRef.t list
(** The axioms, admitted lemmas and parameters that some globals rest on. *)

val universe_parameters : Declarations.constant_body -> int

(** {1 In the user's own Coq} *)

val announce_editor : unit -> unit
(** Comes before anything else that the editor's plugin declares. *)

(** Where a tactic stands in its sentence. *)
type standing = Forms.standing =
  | Inner
  | Last  (** so that it runs once, on all the goals that are in focus *)
  | Whole  (** and the period follows it at once *)

type leaf = Forms.leaf = { place : Loc.t; text : string; standing : standing }

val rewrite_typed_tactics :
  ((string * Loc.t) list Lazy.t -> (Loc.t -> leaf) -> tactic -> tactic) -> unit
(** From now on, every Ltac1 sentence that Coq parses is rewritten. The function is given the
    sentence's tokens, of which keywords and names have a text, and what stands at any location
    within it. *)

val declare_leaf_marker : (leaf -> unit Proofview.tactic) -> leaf -> tactic
(** As [declare_marker]. The place is only a location of the expression, so an editor that compares
    sentences without their locations finds one the same after it has moved. *)

val declare_end_marker : (Names.Id.t -> unit Proofview.tactic) -> tactic
(** It runs even with no goal in focus, and is given the name of the proof. *)

val open_bullets : Proof.t -> string list
(** The bullets that cannot start a new level here. *)

val offer_replacement : Loc.t -> message:string -> string -> unit
(** Warns, with a quick fix that puts a text at a place. Before Rocq 9.0 it does nothing. *)

val declare_advice_command :
  string -> (int option -> Names.GlobRef.t list -> Proof.t -> unit) -> unit
(** Each adds [NAME [seconds] [using lemma, ...]]. *)

val declare_advice_tactic :
  string -> (int option -> Names.GlobRef.t list -> unit Proofview.tactic) -> unit

val without_effects : (unit -> 'a) -> 'a
(** Runs a function with warnings off, and forgets the constants that it declares. *)

val users_warnings : unit -> string
(** The flags of warnings, as they are outside [without_effects]. *)

val constant_here : Names.Id.t -> Names.Constant.t
(** The constant that a lemma stated here becomes. *)

val is_proved : Names.Constant.t -> bool
(** Whether a constant exists and is not admitted. *)
