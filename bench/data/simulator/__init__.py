"""Simulated cohorts, written in the file layouts of the real ones."""
