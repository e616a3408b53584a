"""The one Monte Carlo engine: null models, seeding, batching, progress and p-values."""
