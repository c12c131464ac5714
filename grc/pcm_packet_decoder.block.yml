id: pcm_packet_decoder
label: PCM Packet Decoder
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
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
- id: max_wait
  label: Wait (s)
  dtype: real
  default: '0.001'
  hide: part
- id: max_queue
  label: Queue (packets)
  dtype: int
  default: '100000'
  hide: part

inputs:
- domain: message
  id: in

outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: failed
  optional: true

asserts:
- ${ code.k > 0 }
- ${ str(soft_bits) == 'False' or code.m == 1 }
- ${ 1 <= list_size <= 1024 }
- ${ 1 <= threads <= 256 }
- ${ 0 <= max_wait <= 1 }
- ${ 1 <= max_queue <= 2**24 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.packet_decoder(
        ${code}, ${list_size}, soft_bits=${soft_bits}, unpacked=${unpacked},
        threads=${threads}, max_wait=${max_wait}, max_queue=${max_queue})
  callbacks:
  - set_code(${code})

documentation: |-
  This block decodes the packets of a PCM Packet Encoder. It stands where the demapper, the FEC decoder and the CRC check of your payload were. Your modem finds each packet's start and removes the carrier's phase, and this block finds the length, the gain and the noise.

  Input:
      in: Each PDU begins with a packet's first symbol, and may end in any padding. Its metadata may give noise_var, as a number or as a float for each symbol.

  Output:
      out: Each packet that passes its CRC-32 comes out here. The metadata passes through, and gains esn0_db.
      failed: The best guess at each other packet comes out here.

  Parameters:
      Code: This is the ID of a PCM Code block, which must have the same code at both ends. It may change while the flowgraph runs.
      List Size: The decoder keeps up to this many candidates, from 1 to 1024. A longer list corrects more errors, and takes longer.
      Input: Complex Symbols suits any code. With a code on 2-PAM the block can also take Soft Bits, which are floats at any scale, positive for a 1.
      Packets: These are Bytes, or Unpacked Bits, one to a byte, as gr-fec's blocks take them. Their length must still be a whole number of bytes.
      Threads: The decoder uses this many cores, which helps with long packets and long lists.
      Wait: A packet is held for at most this many seconds, so that others can join its batch. Batches make short packets much faster.
      Queue: If more packets than this are waiting, the oldest are dropped, counted and logged.

file_format: 1
