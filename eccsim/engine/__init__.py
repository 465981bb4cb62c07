"""Running a plan: from the store, through a cluster, back into the store."""
