"""gradco's weights of all graphlets. It needs NumPy 1, so it runs in a Python of its own."""

import sys
import time
from pathlib import Path

import gradco
from scipy import sparse

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    links = sparse.csr_array(sparse.load_npz(folder / "links.npz"))
    start = time.perf_counter()
    counter = gradco.Counter(links)
    counter.count()
    graphlets = [counter.get_graphlet_adjacency(number) for number in range(1, 9)]
    (folder / "seconds").write_text(str(time.perf_counter() - start))
    for number, weights in enumerate(graphlets):
        sparse.save_npz(folder / f"{number}.npz", weights, compressed=False)
