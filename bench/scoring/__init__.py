"""Splits, metrics, standards and intervals: pure functions of tables."""
