type input = Grammar.Parsable.t

let input text = Grammar.Parsable.make (Gramlib.Stream.of_string text)

let input_at ?ahead_of:(_ : input option) text offset =
  let rest = String.sub text offset (String.length text - offset) in
  Grammar.Parsable.make (Gramlib.Stream.of_string ~offset rest)

let parsable (input : input) = input
