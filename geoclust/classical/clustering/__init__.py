"""Tests of whether cases cluster, anywhere on the map."""
