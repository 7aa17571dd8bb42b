"""Arrays derived from the store for finding similar goals. All of it is safe to delete."""
