"""Checks of a compiled circuit's stages against their definitions, at full size.

`suite` runs one check for each stage. The checks are in `checks`, what they compare the gates with
is in `definitions`, and the methods of proof are in `techniques`. docs/explanation/verification.md
says what each check covers. These words are used throughout:

- n is the number of vertices, and k is the dimension plus 1.
- A string is a value of some qubits. As an integer it has qubit 0 in its lowest bit.
- A member is a simplex of the complex that a run walks on. That is a clique of the graph, unless
the run has a subgraph, whose cliques are then left out.
- A seed is one outcome of a preparation's random choices.
- A proof covers every input that a stage can meet. A check that only tried samples says so.
"""
