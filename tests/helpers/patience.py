"""How long a test lets the default search run."""

from tactician_store.search.guided import _LONG_SECONDS

# A longer search ends with the published one, which would hide a fault of guided search.
GUIDED_ONLY = _LONG_SECONDS
