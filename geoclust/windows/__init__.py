"""Candidate clusters and their prior weights."""
