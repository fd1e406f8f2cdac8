"""Before a study, critical values, power and efficiency; after it, the replacement age."""
