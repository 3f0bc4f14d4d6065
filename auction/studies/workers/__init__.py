"""Running a long study on local cores or a Dask cluster. Start at `spread`."""
