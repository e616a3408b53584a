"""A map, its model and its windows: what the analyses share."""
