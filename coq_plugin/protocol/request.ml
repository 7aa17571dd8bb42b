type 'a fields = { schema : (string * string) list; read : (string * Wire.json) list -> 'a }
type 'a kind = { written : string; decode : Wire.json -> 'a }

let kind written decode =
  let decode json =
    match decode json with Some value -> value | None -> invalid_arg ("expected " ^ written)
  in
  { written; decode }

let int = kind "int" (function Int n -> Some n | _ -> None)
let float = kind "float" (function Float x -> Some x | Int n -> Some (Float.of_int n) | _ -> None)
let bool = kind "bool" (function Bool b -> Some b | _ -> None)
let string = kind "str" (function String text -> Some text | _ -> None)

let list item =
  kind
    ("[" ^ item.written ^ "]")
    (function List items -> Some (CList.map item.decode items) | _ -> None)

let optional item =
  kind (item.written ^ "?") (function Null -> Some None | json -> Some (Some (item.decode json)))

let written { schema; _ } =
  "{"
  ^ String.concat ", "
      (List.map (fun (name, kind) -> name ^ ": " ^ kind) (List.sort compare schema))
  ^ "}"

let record fields =
  kind (written fields) (function Object sent -> Some (fields.read sent) | _ -> None)

let field name kind =
  let read sent =
    match List.assoc_opt name sent with
    | Some json -> kind.decode json
    | None -> invalid_arg ("missing field " ^ name)
  in
  { schema = [ (name, kind.written) ]; read }

let no_fields = { schema = []; read = ignore }
let ( let+ ) fields f = { fields with read = (fun sent -> f (fields.read sent)) }
let ( and+ ) a b = { schema = a.schema @ b.schema; read = (fun sent -> (a.read sent, b.read sent)) }

type 'state handler = string * ('state -> Wire.json) fields

let handler name fields = (name, fields)

let inside inner (name, fields) =
  ( name,
    let+ inner = inner and+ run = fields in
    fun outer -> run (inner outer) )

let within inner =
  inside
    (let+ () = no_fields in
     inner)

let rows = ref []
let declare name words = rows := (name, Wire.list (fun word -> Wire.String word) words) :: !rows

let row name columns =
  declare name (List.map fst columns);
  fun value -> Wire.List (List.map (fun (_, write) -> write value) columns)

let name = (record (field "request" string)).decode

let answer handlers state request =
  match (name request, List.assoc_opt (name request) handlers) with
  | "hello", _ ->
      let schema (name, fields) = (name, Wire.String (written fields)) in
      Wire.Object [ ("requests", Object (List.map schema handlers)); ("rows", Object !rows) ]
  | _, Some fields -> (
      match request with Object sent -> fields.read sent state | _ -> assert false)
  | unknown, None -> invalid_arg ("unknown request " ^ unknown)
