"""Where the hazard rises and falls, by how much, and which curve it follows."""
