"""GNU Radio flowgraphs that do fdsense's jobs. Prints the seconds that one took, without start-up."""

import sys
import time

from gnuradio import analog, blocks, filter, gr  # type: ignore[import-not-found]
from gnuradio.filter import pfb  # type: ignore[import-not-found]

WINDOW = 14640


def detect(graph: gr.top_block, path: str) -> None:
    source = blocks.file_source(gr.sizeof_short, path, False)
    stages = [blocks.interleaved_short_to_complex(), blocks.complex_to_mag_squared(), blocks.integrate_ff(WINDOW)]
    graph.connect(source, *stages, blocks.null_sink(gr.sizeof_float))


def channel(graph: gr.top_block, path: str) -> None:
    """500 kHz at 1 MHz of 6 MS/s, with edges as steep as those of fdsense: an eighth of the channel."""
    source = blocks.file_source(gr.sizeof_short, path, False)
    narrow = filter.freq_xlating_fft_filter_ccc(12, filter.firdes.low_pass(1, 6e6, 250e3, 62.5e3), 1e6, 6e6)
    stages = [blocks.interleaved_short_to_complex(), narrow, blocks.complex_to_mag_squared()]
    graph.connect(source, *stages, blocks.integrate_ff(WINDOW // 12), blocks.null_sink(gr.sizeof_float))


def channels(graph: gr.top_block, path: str) -> None:
    """12 channels, with the polyphase channelizer's own filter design."""
    source = blocks.file_source(gr.sizeof_short, path, False)
    bank = pfb.channelizer_ccf(12)
    graph.connect(source, blocks.interleaved_short_to_complex(), bank)
    for port in range(12):
        stages = [blocks.complex_to_mag_squared(), blocks.integrate_ff(WINDOW // 12)]
        graph.connect((bank, port), *stages, blocks.null_sink(gr.sizeof_float))


def emulate(graph: gr.top_block, samples: str) -> None:
    """Noise, leakage and a PU, each from its own source. `fastnoise_source` recycles a pool, so it will not do."""
    total = blocks.add_cc()
    for port, amplitude in enumerate([1.0, 0.47, 0.1]):
        graph.connect(analog.noise_source_c(analog.GR_GAUSSIAN, amplitude, port + 1), (total, port))
    stages = [blocks.head(gr.sizeof_gr_complex, int(samples)), blocks.complex_to_mag_squared()]
    graph.connect(total, *stages, blocks.integrate_ff(WINDOW), blocks.null_sink(gr.sizeof_float))


if __name__ == "__main__":
    graph = gr.top_block()
    {"channel": channel, "channels": channels, "detect": detect, "emulate": emulate}[sys.argv[1]](graph, sys.argv[2])
    start = time.perf_counter()
    graph.run()
    print(time.perf_counter() - start)
