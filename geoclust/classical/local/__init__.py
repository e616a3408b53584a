"""Are rates raised in this circle, or around this source?"""
