let store_field name = Evd.Store.field ("tactician-store." ^ name)
