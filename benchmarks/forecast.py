"""Compares `forecast` with the counts, on graphs that can be built. It takes some minutes."""

from tda_circuits import compile_betti, forecast

LOOSE = {"cutoff": 1, "normalised_error": 0.01}
JOINS = [(4, 4, 3), (8, 8, 7), (16, 16, 15), (64, 4, 3), (12, 6, 5), (20, 3, 2), (8, 6, 3)]
BOARDS = [(3, 8), (4, 12), (6, 24), (8, 32)]
RANDOM = [(64, 0.5, 2), (96, 0.3, 2), (128, 0.5, 3), (128, 0.7, 8), (256, 0.5, 5), (256, 0.2, 2)]
RANDOM += [(512, 0.5, 6), (512, 0.1, 1)]
GRID = [
    *((f"multipartite:{m},{k}", dim, {}) for m, k, dim in JOINS),
    *((f"chessboard:{k},{m}", k - 1, {}) for k, m in BOARDS),
    *(
        (f"gnp:{n},{p},1", dim, {**LOOSE, "trust_sampling": trust})
        for n, p, dim in RANDOM
        for trust in (False, True)
    ),
]


def main() -> None:
    print("Forecast over count: Toffolis and qubits by default, then with --minimise toffolis")
    for family, dim, task in GRID:
        ratios = []
        for minimise in (None, "toffolis"):
            counted = compile_betti(family, dim, minimise=minimise, **task).resources()
            predicted = forecast(family, dim, minimise=minimise, **task)
            ratios.append(predicted.predicted_toffoli / counted.toffoli)
            ratios.append(predicted.predicted_qubits / counted.qubits)
        trusted = "trusted" if task.get("trust_sampling") else ""
        print(f"{family:20} {dim:2} {trusted:8}", *(f"{each:.2f}" for each in ratios), flush=True)


if __name__ == "__main__":
    main()
