"""The benchmark from Python, and for methods that are trained elsewhere. MLflow loads only to store or read a run."""
