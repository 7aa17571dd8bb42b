"""Where tactics to try come from. A new source is a file here and a line in `registry`."""
