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
  This block adds a CRC to each frame of payload bits, and encodes the frame into labels. A label is the number that selects a point of the constellation.

  Input:
      Each frame is k bits, one to a byte. After a source of packed bytes, put an Unpack K Bits block with K = 8. An incomplete last frame gives no output.

  Output:
      Each frame gives n labels, one to a byte, for a PCM Mapper.

  Parameters:
      Code: This is the ID of the PCM Code block that holds the code.

file_format: 1
