"""The five scan statistics, their clusters and their results."""
