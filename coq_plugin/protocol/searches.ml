open Request

(* Restoring a state turns the counter of evars back, and [newest] is where a search had got to. *)
type entry = { search : Searching.t; state : Compat.state; mutable newest : Evar.t }

type t = {
  entries : (int, entry) Hashtbl.t;
  mutable current : Compat.state option;
  mutable used : entry list;  (** since [current] was restored *)
}

let create () = { entries = Hashtbl.create 8; current = None; used = [] }
let count = ref 0
let here searches state = searches.current <- Some state

let leave searches =
  (if searches.used != [] then
     let newest = Compat.fresh_evar () in
     List.iter (fun entry -> entry.newest <- newest) searches.used);
  searches.used <- [];
  searches.current <- None

let enter searches state =
  if not (Option.cata (( == ) state) false searches.current) then (
    leave searches;
    Compat.restore state;
    here searches state)

let add searches ~dropped state start =
  List.iter (Hashtbl.remove searches.entries) dropped;
  enter searches state;
  let search = start () in
  let entry = { search; state; newest = Compat.fresh_evar () } in
  incr count;
  Hashtbl.add searches.entries !count entry;
  let is_kept other =
    Hashtbl.fold (fun _ each found -> found || each == other) searches.entries false
  in
  searches.used <- entry :: List.filter is_kept searches.used;
  Wire.Object (("id", Int !count) :: Searching.opening search)

let find searches id =
  match Hashtbl.find_opt searches.entries id with
  | None -> invalid_arg "that search has ended"
  | Some entry ->
      enter searches entry.state;
      if not (List.memq entry searches.used) then (
        Runner.skip_to entry.newest;
        searches.used <- entry :: searches.used);
      entry

let clear searches =
  let had_any = Hashtbl.length searches.entries > 0 in
  Hashtbl.reset searches.entries;
  searches.used <- [];
  searches.current <- None;
  had_any

let of_search searches =
  inside
    (let+ id = field "search" int in
     fun outer -> (outer, (find (searches outer) id).search))

let handlers =
  handler "branch"
    (let+ id = field "search" int
     and+ node = field "group" int
     and+ dropped = field "dropped" (list int) in
     fun searches ->
       let { search; state; _ } = find searches id in
       add searches ~dropped state (fun () -> Searching.branch search node))
  :: List.map (fun each -> of_search Fun.id (within snd each)) Searching.handlers
