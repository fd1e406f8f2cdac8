"""A file for each doubt about what a user brought."""
