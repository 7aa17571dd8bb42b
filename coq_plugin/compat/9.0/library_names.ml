let registered = Rocqlib.lib_ref
