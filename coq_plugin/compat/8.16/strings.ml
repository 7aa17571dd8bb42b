let primitive_string _ : string option = None
