"""The compiler: from a graph's facts and the user's options to a plan, and from that to a bloq."""
