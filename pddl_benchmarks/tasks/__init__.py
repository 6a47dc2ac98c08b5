"""Finding tasks in folders, and generating our own."""
