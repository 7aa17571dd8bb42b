type 'a t = (Names.Id.t, 'a list) Hashtbl.t

let create () = Hashtbl.create 64
let most = 12

let find table name ~fits make =
  let known = Option.default [] (Hashtbl.find_opt table name) in
  match List.find_opt fits known with
  | Some found -> found
  | None ->
      let made = make () in
      Hashtbl.replace table name (made :: List.filteri (fun i _ -> i < most - 1) known);
      made

let clear = Hashtbl.reset
