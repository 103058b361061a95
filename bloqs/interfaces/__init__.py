"""What a preparation, a clique test or a walk must offer, to take its place in a circuit."""
