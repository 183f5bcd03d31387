"""Files to batches of segments: one reader per format, downloads and the simulator."""
