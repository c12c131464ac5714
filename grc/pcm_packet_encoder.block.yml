id: pcm_packet_encoder
label: PCM Packet Encoder
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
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

asserts:
- ${ code.k > 0 }
- ${ str(output) == 'symbols' or code.m == 1 }
- ${ 0 <= max_wait <= 1 }
- ${ 1 <= max_queue <= 2**24 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.packet_encoder(
        ${code}, output='${output}', unpacked=${unpacked},
        max_wait=${max_wait}, max_queue=${max_queue})
  callbacks:
  - set_code(${code})

documentation: |-
  This block codes packets for a modem of your own. It stands where the CRC, the FEC encoder and the mapper of your payload were. A packet gets its length, a CRC-32 and a few pilots, and is whitened and interleaved.

  Input:
      in: Each PDU is a packet of 1 to 65535 bytes.

  Output:
      out: Each PDU holds one packet's symbols, which have a mean energy of 1, or its bits. The metadata passes through.

  Parameters:
      Code: This is the ID of a PCM Code block, which must have the same code at both ends. It may change while the flowgraph runs.
      Output: Complex Symbols suits any code, and replaces your mapper too. A code on 2-PAM, such as k1024-n2048, can also give Bits, one to a byte, or Packed Bits, eight to a byte, for a modulator of your own.
      Packets: These are Bytes, or Unpacked Bits, one to a byte, as gr-fec's blocks take them. Their length must still be a whole number of bytes.
      Wait: A packet is held for at most this many seconds, so that others can join its batch. Batches make short packets much faster.
      Queue: If more packets than this are waiting, the oldest are dropped, counted and logged.

file_format: 1
