"""What keeps running: the warm server, the editor's assistant, the page and MCP."""
