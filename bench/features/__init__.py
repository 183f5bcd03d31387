"""Beats to named columns."""
