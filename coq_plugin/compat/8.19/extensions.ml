let extension_entry (name : Vernacexpr.extend_name) = name.ext_entry
