"""Scans over space and time."""
