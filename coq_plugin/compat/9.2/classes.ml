let is_class reference = Typeclasses.is_class (Global.env ()) reference
