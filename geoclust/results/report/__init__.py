"""The report: one HTML file for any result."""
