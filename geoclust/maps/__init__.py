"""Draw plain descriptions, chiefly a `themes.Theme`. Nothing here knows an analysis."""
