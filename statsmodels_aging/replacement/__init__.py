"""Whether replacing units early pays, and at what age."""
