id: pcm_tagged_decoder
label: PCM Tagged Decoder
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
- id: list_size
  label: List Size
  dtype: int
  default: '32'
- id: soft_bits
  label: Input
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Complex Symbols, Soft Bits]
- id: unpacked
  label: Packets
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Bytes, Unpacked Bits]
  hide: ${ 'none' if str(unpacked) == 'True' else 'part' }
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: stream
  label: in
  dtype: ${ 'float' if str(soft_bits) == 'True' else 'complex' }
- domain: stream
  label: var
  dtype: float
  optional: true
  hide: ${ str(soft_bits) == 'True' }

outputs:
- domain: stream
  label: out
  dtype: byte
- domain: message
  id: failed
  optional: true

asserts:
- ${ code.k > 0 }
- ${ str(soft_bits) == 'False' or code.m == 1 }
- ${ 1 <= list_size <= 1024 }
- ${ 1 <= threads <= 256 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.tagged_decoder(
        ${code}, ${length_tag}, ${list_size},
        soft_bits=${soft_bits}, unpacked=${unpacked}, threads=${threads})
  callbacks:
  - set_code(${code})

documentation: |-
  This block decodes the packets of a PCM Tagged Encoder. It stands where the demapper, the FEC decoder and the CRC check of your payload were. Your modem finds each packet's start and removes the carrier's phase, and this block finds the length, the gain and the noise.

  Input:
      in: In this tagged stream each packet begins with its first symbol, and may end in any padding.
      var: If this is connected, it gives the noise variance of each of those symbols, as an equaliser knows it. It needs no tags.

  Output:
      out: This tagged stream has the packets that pass their CRC-32. Each keeps its other tags, and gains esn0_db.
      failed: The best guess at each other packet comes out here, as a PDU.

  Parameters:
      Code: This is the ID of a PCM Code block, which must have the same code at both ends. It may change while the flowgraph runs.
      Length Tag: The tag with this key begins each packet, and gives its length in items, on both sides of the block.
      List Size: The decoder keeps up to this many candidates, from 1 to 1024. A longer list corrects more errors, and takes longer.
      Input: Complex Symbols suits any code. With a code on 2-PAM the block can also take Soft Bits, which are floats at any scale, positive for a 1.
      Packets: These are Bytes, or Unpacked Bits, one to a byte, as gr-fec's blocks take them. Their length must still be a whole number of bytes.
      Threads: The decoder uses this many cores, which helps with long packets and long lists.

file_format: 1
