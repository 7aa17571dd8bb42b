"""How long a test lets the default search run."""

from tactician_store.budget import LONG_SEARCH_SECONDS

# A longer search ends with the published one, which would hide a fault of guided search.
GUIDED_ONLY = LONG_SEARCH_SECONDS
