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
  This block turns each label into its point of the code's constellation.

  Input:
      The labels come from a PCM Encoder, one to a byte.

  Output:
      The samples have a mean power of 1.

  Parameters:
      Code: This is the ID of the PCM Code block that holds the code.
      Samples: Real puts one symbol in a float. I/Q puts two in a complex sample, and pads a frame of odd length with a zero. A complex constellation always has one symbol in a complex sample.

file_format: 1
