"""A long stream through `burst_stream_tx`, a throttle, noise and `burst_stream_rx`.

It sends a file of random bytes, compares what arrives, and prints the peak memory on the way.

    scripts/run python benchmarks/burst_stream.py [--megabytes 100] [--rate 1.5e6]
"""

import argparse
import filecmp
import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

import gr_pcm.blocks
from gr_pcm.flowgraphs.peak_memory import peak_megabytes
from gr_pcm.flowgraphs.running import run_flowgraph

MEGABYTE = 1_000_000
PRESET = "k1536-n512"
PACKET_BYTES = 4028
ESN0_DB = 24
REPORTED_PERCENTS = [10, 25, 50, 75, 100]


def write_random(path, megabytes):
    """Write the file in pieces, which leaves the peak memory to the flowgraph."""
    random = np.random.default_rng(0)
    with path.open("wb") as file:
        for _ in range(megabytes):
            file.write(random.bytes(MEGABYTE))


def send(sent, received, rate):
    """Run the link, and print the peak memory as the file goes out."""
    source = blocks.file_source(gr.sizeof_char, str(sent))
    transmitter = gr_pcm.blocks.burst_stream_tx(gr_pcm.preset(PRESET), 2, packet_size=PACKET_BYTES)
    throttle = blocks.throttle(gr.sizeof_gr_complex, rate)
    noise = gr_pcm.blocks.awgn_channel(transmitter.noise_var(ESN0_DB), dtype="complex")
    receiver = gr_pcm.blocks.burst_stream_rx(samples_per_symbol=2)
    sink = blocks.file_sink(gr.sizeof_char, str(received))
    flowgraph = gr.top_block()
    flowgraph.connect(source, transmitter, throttle, noise, receiver, sink)
    percents = list(REPORTED_PERCENTS)

    def report():
        while percents and 100 * transmitter.nitems_read(0) >= percents[0] * sent.stat().st_size:
            print(f"{percents.pop(0):3}% sent: peak memory {peak_megabytes():.1f} MB", flush=True)

    seconds = run_flowgraph(flowgraph, [transmitter, noise], report)
    sink.close()
    air_seconds = throttle.nitems_read(0) / rate
    print(f"{transmitter.packets:,} packets sent; received {receiver.summary()}")
    print(f"{seconds:.0f} s, of which the throttle needs {air_seconds:.0f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--megabytes", type=int, default=100)
    parser.add_argument("--rate", type=float, default=1.5e6, help="of the throttle, in samples/s")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        sent, received = Path(folder, "sent"), Path(folder, "received")
        write_random(sent, options.megabytes)
        send(sent, received, options.rate)
        is_identical = filecmp.cmp(sent, received, shallow=False)
    print(f"{options.megabytes} MB: {'identical' if is_identical else 'DIFFERENT'}")
    return 0 if is_identical else 1


if __name__ == "__main__":
    sys.exit(main())
