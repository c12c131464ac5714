id: pcm_mapper
label: PCM Mapper
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: iq
  label: Samples
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Real, I/Q]
  option_attributes:
    dtype: [float, complex]
  hide: ${ 'all' if code.is_complex else 'none' }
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
  label: labels
  dtype: byte

outputs:
- domain: stream
  label: out
  dtype: ${ 'complex' if code.is_complex else iq.dtype }

asserts:
- ${ code.k > 0 }
- ${ not (frame_tag and length_tag) }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.mapper(
        ${code}, iq=${iq}, frame_tag=${frame_tag}, length_tag=${length_tag})

documentation: |-
  This block turns each label into its point of the code's constellation.

  Input:
      The labels come from a PCM Encoder, one to a byte.

  Output:
      The samples have a mean power of 1.

  Parameters:
      Code: This is the ID of the PCM Code block that holds the code.
      Samples: Real puts one symbol in a float. I/Q puts two in a complex sample, and pads a frame of odd length with a zero. A complex constellation always has one symbol in a complex sample.
      Frame Tag: If this is the key of tags that mark a frame's first item, such as those of a PCM Frame Tagger, the block realigns on each of them.
      Length Tag: If this is the key of a tagged stream's length tags, such as packet_len, the block realigns on each packet and rescales its length. Give either this or the Frame Tag.

file_format: 1
