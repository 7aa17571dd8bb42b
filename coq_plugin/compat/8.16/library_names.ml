let registered = Coqlib.lib_ref
