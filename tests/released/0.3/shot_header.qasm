// format_version: 1
// generator: "tda-circuits 0.3.0"
// stage: "shot"
// toffoli: 52
// qubits: 9
// uncompute: "unitary"
// vertices: 4
// edges: 4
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
// method: "shots"
// weights: "equal"
// shots: 65
// success: "the first 4 bits of readout have a 1 at just the 2 vertices of a clique, and its other bits are 0"
// betti_offset: 0
// betti_scale: 4.0
// decode: "round(betti_offset + betti_scale * successes / shots)"
// native: true
// cnots: 79
// note: "Rotations are gates here, so the file's Toffolis are not the reported count."
// simplex[0]: "0"
// simplex[1]: "1"
// simplex[2]: "2"
// simplex[3]: "3"
