"""`explain`: the way from the paper's recipe to ours, with a counted circuit for each idea."""
