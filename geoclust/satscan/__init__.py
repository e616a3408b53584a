"""Run a study from SaTScan's parameter file."""
