let store_field (_ : string) = Evd.Store.field ()
