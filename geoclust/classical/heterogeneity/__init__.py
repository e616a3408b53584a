"""Tests of whether rates differ between cells, wherever those lie."""
