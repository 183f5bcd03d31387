"""Estimators, selectors and tuning. Nothing here knows of files or MLflow."""
