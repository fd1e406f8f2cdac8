"""Each group's findings and advice, the report that holds them, and the answer that it gives."""
