"""Tests of whether rates are raised in a circle, or around a source."""
