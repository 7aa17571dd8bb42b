let is_class = Typeclasses.is_class
