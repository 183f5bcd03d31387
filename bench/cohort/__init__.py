"""A dataset to the one table of rows that all its cells share, through the Parquet cache."""
