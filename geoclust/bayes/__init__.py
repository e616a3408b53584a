"""The hierarchical cluster model of Gangnon and Clayton (2003)."""
