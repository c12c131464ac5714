id: pcm_encoder
label: PCM Encoder
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code

inputs:
- domain: stream
  label: bits
  dtype: byte

outputs:
- domain: stream
  label: labels
  dtype: byte

asserts:
- ${ code.k > 0 }

templates:
  imports: import gr_pcm
  make: gr_pcm.blocks.encoder(${code})

documentation: |-
  Adds the CRC to each frame of payload bits, and encodes it into the labels of its symbols.

  Input:
      k bits for each frame, one to a byte. Put Unpack K Bits, with K = 8, after a source of packed bytes. An incomplete last frame gives no output.

  Output:
      n labels for each frame, for a PCM Mapper.

  Parameters:
      Code: the ID of a PCM Code block.

file_format: 1
