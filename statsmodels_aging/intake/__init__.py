"""Whatever a user brings, turned into validated records."""
