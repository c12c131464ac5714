"""Packets that describe themselves, so that they can cross any modem: those of `PacketCodec`.

`layout` chooses the codewords for each length of packet, and `content` fills them with bits.
`pilots` marks the layout with known symbols, and `placement` gives every symbol its place.
`encoding` and `decoding` work on a batch of packets with one layout. `binary` turns the symbols of
a binary code into bits. docs/packet-format.md defines the format.
"""
