"""From a GeoDataFrame to checked arrays, and back. Input is checked here and nowhere else."""
