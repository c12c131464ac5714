id: pcm_encoder
label: PCM Encoder
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: whiten
  label: Whiten
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if whiten else 'part' }
- id: frame_tag
  label: Frame Tag
  dtype: string
  default: ''
  hide: ${ 'none' if frame_tag else 'part' }
- id: length_tag
  label: Length Tag
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag else 'part' }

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
- ${ not (frame_tag and length_tag) }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.encoder(
        ${code}, whiten=${whiten}, frame_tag=${frame_tag}, length_tag=${length_tag})

documentation: |-
  This block adds a CRC to each frame of payload bits, and encodes the frame into labels. A label is the number that selects a point of the constellation.

  Input:
      Each frame is k bits, one to a byte. After a source of packed bytes, put an Unpack K Bits block with K = 8. An incomplete last frame gives no output.

  Output:
      Each frame gives n labels, one to a byte, for a PCM Mapper.

  Parameters:
      Code: This is the ID of the PCM Code block that holds the code.
      Whiten: Each frame is XORed with a fixed pseudo-random pattern, which the decoder must undo. Without it, a payload such as all zeros loses more frames than a random one.
      Frame Tag: If this is the key of tags that mark a frame's first item, such as those of a PCM Frame Tagger, the block realigns on each of them.
      Length Tag: If this is the key of a tagged stream's length tags, such as packet_len, the block realigns on each packet and rescales its length. Give either this or the Frame Tag. A packet is padded to whole frames, and a tag payload_bits tells the decoder its old length.

file_format: 1
