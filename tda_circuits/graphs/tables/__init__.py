"""Reading tables from text, sheets or arrays, as edges, matrices, points or simplices."""
