let extension_entry ((entry, _) : Vernacexpr.extend_name) = entry
