"""Many solves, locally or on a cluster, each to its folder."""
