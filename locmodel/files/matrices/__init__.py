"""From a matrix, or a long table of distances, to trips between places that we know."""
