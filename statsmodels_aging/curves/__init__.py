"""From `Lifetimes`, observed or simulated, to batches of life curves."""
