"""Arrays to beats and fiducial points."""
