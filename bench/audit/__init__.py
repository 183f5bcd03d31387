"""Leakage checks on a table of predictions, a cohort or a paper's figures."""
