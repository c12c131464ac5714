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

templates:
  imports: import gr_pcm
  make: gr_pcm.blocks.mapper(${code}, iq=${iq})

documentation: |-
  Gives each label its point of the code's constellation.

  Input:
      Labels from a PCM Encoder.

  Output:
      Samples with a mean power of 1.

  Parameters:
      Code: the ID of a PCM Code block.
      Samples: real, or I/Q with two symbols to a complex sample, an odd frame being padded. A complex constellation always has one symbol to a complex sample.

file_format: 1
