let field_constant field =
  Environ.projection_repr_constant (Global.env ()) (Names.Projection.repr field)
