"""Trial sets: where everyone starts, and the files that say so."""
