"""What is each area's rate? Standardisation and smoothing."""
