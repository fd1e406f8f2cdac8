"""Where the hazard rises and falls, by how much, and at what age replacing a unit pays."""
