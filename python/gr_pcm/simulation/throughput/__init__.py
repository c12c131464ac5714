"""The throughput of a link that asks again when a frame fails: ARQ and hybrid ARQ."""
