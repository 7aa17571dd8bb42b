let new_evar context sigma typ = Evarutil.new_pure_evar context sigma typ
let relevant = Context.annotR
