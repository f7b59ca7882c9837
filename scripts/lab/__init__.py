"""The experiments of the three papers on local consistency, rerun on karc."""
