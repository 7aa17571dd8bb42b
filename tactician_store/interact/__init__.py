"""Working at a place in a file, as an agent does. No file is changed."""
