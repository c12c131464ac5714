id: pcm_tagged_encoder
label: PCM Tagged Encoder
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
- id: output
  label: Output
  dtype: enum
  default: symbols
  options: [symbols, bits, packed_bits]
  option_labels: [Complex Symbols, Bits, Packed Bits]
- id: unpacked
  label: Packets
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Bytes, Unpacked Bits]
  hide: ${ 'none' if str(unpacked) == 'True' else 'part' }

inputs:
- domain: stream
  label: in
  dtype: byte

outputs:
- domain: stream
  label: out
  dtype: ${ 'complex' if str(output) == 'symbols' else 'byte' }

asserts:
- ${ code.k > 0 }
- ${ str(output) == 'symbols' or code.m == 1 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.tagged_encoder(
        ${code}, ${length_tag}, output='${output}', unpacked=${unpacked})
  callbacks:
  - set_code(${code})

documentation: |-
  This block codes packets for a modem of your own. It stands where the CRC, the FEC encoder and the mapper of your payload were. A packet gets its length, a CRC-32 and a few pilots, and is whitened and interleaved.

  Input:
      The tagged stream has packets of 1 to 65535 bytes.

  Output:
      The tagged stream has each packet's symbols, which have a mean energy of 1, or its bits. A packet keeps its other tags.

  Parameters:
      Code: This is the ID of a PCM Code block, which must have the same code at both ends. It may change while the flowgraph runs.
      Length Tag: The tag with this key begins each packet, and gives its length in items, on both sides of the block.
      Output: Complex Symbols suits any code, and replaces your mapper too. A code on 2-PAM, such as k1024-n2048, can also give Bits, one to a byte, or Packed Bits, eight to a byte, for a modulator of your own.
      Packets: These are Bytes, or Unpacked Bits, one to a byte, as gr-fec's blocks take them. Their length must still be a whole number of bytes.

file_format: 1
