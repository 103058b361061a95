// format_version: 1
// generator: "tda-circuits 0.2.0"
// stage: "walk"
// toffoli: 4
// qubits: 10
// uncompute: "unitary"
// vertices: 5
// edges: 5
// dim: 1
// cliques: 4
// betti: 1
// laplacian_gap: 2.0
// recipe: "tuned"
// cutoff: null
// encoding: "one-hot"
// preparation: "colour-classes"
// clique_test: "class-pairs"
// rel_error: null
// abs_error: 0.5
// failure: 0.05
// guaranteed_range: [0, 4]
// rounds: 0
// filter_length: 4
// betti_offset: 0
// betti_scale: 4.0
// decode: "round(betti_offset + betti_scale * sin(pi * readout / 2**11)**2)"
// reduced: {"vertices": 4, "edges": 4}
// simplex[0]: "a"
// simplex[1]: "b"
// simplex[2]: "c"
// simplex[3]: "d"
