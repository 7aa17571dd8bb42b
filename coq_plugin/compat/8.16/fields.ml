let field_constant = Names.Projection.constant
