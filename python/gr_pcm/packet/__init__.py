"""Bytes to codewords and back. Nothing here knows of samples.

`framing` adds the CRC-32 and whitens, `interleaving` orders the codewords' symbols, and `payload`
joins the two to a code. `error_vector` measures how far a received payload is from the one sent.
`header` tells a receiver the length and the code, and `decoder_cache` finds that code's decoder.
`file_packets` cuts a file into packets, and the `repair_` modules add an erasure code to those.

Those serve the burst modem. `standalone` has the packets of `PacketCodec`, which need no header.
`levels` fits a gain and a noise variance to known symbols.
"""
