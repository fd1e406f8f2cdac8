"""Whatever a user brings, turned into one validated, immutable `Lifetimes`."""
