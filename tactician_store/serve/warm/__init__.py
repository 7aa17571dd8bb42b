"""The warm servers, which keep a `Store` open for the command line."""
