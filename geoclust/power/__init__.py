"""Simulated data with planted clusters, and the power and bias of the scans on the user's own map."""
