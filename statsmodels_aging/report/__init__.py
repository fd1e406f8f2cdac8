"""One group's findings, the report, and a file for each of its sections."""
