"""GNU Radio flowgraphs that do fdsense's jobs. Prints the seconds that one took, without start-up."""

import sys
import time

from gnuradio import blocks, gr  # type: ignore[import-not-found]

WINDOW = 14640


def detect(graph: gr.top_block, path: str) -> None:
    source = blocks.file_source(gr.sizeof_short, path, False)
    stages = [blocks.interleaved_short_to_complex(), blocks.complex_to_mag_squared(), blocks.integrate_ff(WINDOW)]
    graph.connect(source, *stages, blocks.null_sink(gr.sizeof_float))


if __name__ == "__main__":
    graph = gr.top_block()
    {"detect": detect}[sys.argv[1]](graph, sys.argv[2])
    start = time.perf_counter()
    graph.run()
    print(time.perf_counter() - start)
