"""What has changed in a project's definitions, and the same change to the text that uses them."""
