"""The MCP server."""

from importlib import resources


def guide() -> str:
    return resources.files(__package__).joinpath("guide.md").read_text("utf-8")
