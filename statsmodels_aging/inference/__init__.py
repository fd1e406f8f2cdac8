"""The test functions, their result, and the report."""
