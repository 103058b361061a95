"""How many cliques a graph has, and which: counted, listed or drawn at random."""
