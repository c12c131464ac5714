id: pcm_decoder
label: PCM Decoder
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
- id: adaptive
  label: Adaptive
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part

inputs:
- domain: stream
  label: soft
  dtype: float
  vlen: ${ 2 ** code.m - 1 }

outputs:
- domain: stream
  label: bits
  dtype: byte

asserts:
- ${ code.k > 0 }
- ${ 1 <= list_size <= 1024 }
- ${ 1 <= threads <= 256 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.decoder(
        ${code}, list_size=${list_size}, adaptive=${adaptive}, threads=${threads})

documentation: |-
  Decodes by successive cancellation (SC), with a list that lives on across the bit levels. The CRC picks from the list.

  Input:
      n vectors of soft values for each frame, from a PCM Demapper. For 2-PAM these are ordinary soft bits, with positive for 1.

  Output:
      k bits for each frame, one to a byte. The first has a tag crc_ok, true or false. A failed frame keeps its place, with the best guess at its bits.

  Parameters:
      Code: the ID of a PCM Code block.
      List Size: 1 to 1024. A list of 1 is SC; a longer one corrects more and takes longer.
      Adaptive: try SC first, and widen the list only for frames whose CRC fails. It needs a CRC of 16 bits or more; otherwise every frame gets the full list.
      Threads: cores to decode on. The output does not depend on it.

file_format: 1
