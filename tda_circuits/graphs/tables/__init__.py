"""Tables of cells, from text, sheets or arrays: edge lists, matrices, points and distances."""
