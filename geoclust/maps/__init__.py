"""Figures. Importing these modules imports matplotlib, so results import them on first use."""
