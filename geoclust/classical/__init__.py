"""The classical tests, by the question that they answer."""
