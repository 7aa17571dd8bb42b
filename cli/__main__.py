"""`python -m tactician_store.cli`, which needs nothing on the PATH."""

from .main import main

main()
