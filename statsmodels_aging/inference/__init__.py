"""Single tests, their result, and the verdict that many tests support."""
