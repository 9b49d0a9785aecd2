"""Average-linkage clustering of machines by the parts that they share: a head start for a large shop."""

from collections.abc import Iterator

import numpy as np

from timeway.engine.workshop.cells.network import Network

_SPACING = 1.12  # between the numbers of cells that are tried


def clusterings(network: Network, fewest: int, most: int) -> Iterator[list[int]]:
    """Each machine's cell, for a falling series of numbers of cells. Limits on size are ignored."""
    visits = np.zeros((network.machines, network.parts), np.float32)
    for machine in range(network.machines):
        visits[machine, [node - network.machines for node in network.neighbours(machine)]] = 1
    shared, loads = (visits @ visits.T).astype(float), visits.sum(axis=1)
    likeness = shared / np.maximum(1, loads[:, None] + loads - shared)
    np.fill_diagonal(likeness, -np.inf)
    labels, sizes, wanted = np.arange(network.machines), np.ones(network.machines), float(most)
    for count in range(network.machines, fewest - 1, -1):
        if count <= wanted or count == fewest:
            wanted = count / _SPACING
            yield np.unique(labels, return_inverse=True)[1].tolist()
        kept, gone = divmod(int(likeness.argmax()), network.machines)
        merged = (sizes[kept] * likeness[kept] + sizes[gone] * likeness[gone]) / (sizes[kept] + sizes[gone])
        likeness[kept] = likeness[:, kept] = merged
        likeness[gone] = likeness[:, gone] = -np.inf
        sizes[kept] += sizes[gone]
        labels[labels == gone] = kept
