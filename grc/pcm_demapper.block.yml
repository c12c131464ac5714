id: pcm_demapper
label: PCM Demapper
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: noise_as
  label: Noise As
  dtype: enum
  default: ebn0_db
  options: [ebn0_db, noise_var, estimate]
  option_labels: [Eb/N0, Variance, Estimated]
  hide: ${ 'none' if noise_as == 'estimate' else 'part' }
- id: ebn0_db
  label: Eb/N0 (dB)
  dtype: real
  default: '5.0'
  hide: ${ 'none' if noise_as == 'ebn0_db' else 'all' }
- id: noise_var
  label: Noise Variance
  dtype: real
  default: '0.15'
  hide: ${ 'none' if noise_as == 'noise_var' else 'all' }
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
  label: in
  dtype: ${ 'complex' if code.is_complex else iq.dtype }
- domain: stream
  label: var
  dtype: float
  optional: true
- domain: message
  id: noise_var
  optional: true

outputs:
- domain: stream
  label: soft
  dtype: float
  vlen: ${ 2 ** code.m - 1 }

asserts:
- ${ code.k > 0 }
- ${ noise_as != 'noise_var' or noise_var >= 0 }
- ${ not (frame_tag and length_tag) }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.demapper(
        ${code}, ${ noise_var if noise_as == "noise_var" else None },
        iq=${iq}, frame_tag=${frame_tag}, length_tag=${length_tag})
    % if noise_as == 'ebn0_db':
    self.${id}.set_ebn0_db(${ebn0_db})
    % endif
  callbacks:
  - ${ f"set_ebn0_db({ebn0_db})" if noise_as == "ebn0_db" else f"set_noise_var({noise_var if noise_as == 'noise_var' else None})" }

documentation: |-
  This block turns received samples into soft values for a PCM Decoder. Unless you need those values, use the PCM Demapper and Decoder block, which is faster.

  Input:
      in: The samples must have the scale at which the PCM Mapper sent them, unless the noise is estimated. They must start at the beginning of a frame, unless tags mark the frames. NaN, infinity and a wholly silent frame count as erasures.
      var (optional): This is the noise variance of each sample, as after an equaliser on a fading channel. When it is connected, the noise parameter has no effect.
      noise_var (optional): A message sets a new variance. It is a number, or a pair of a name and a number. A pair named ebn0_db gives Eb/N0 in dB instead.

  Output:
      Each symbol of m bits gives a vector of 2^m - 1 log-likelihood ratios (LLRs), in which positive means 1. First comes that of the first bit, then those of the second bit if the first is 0 and if it is 1, and so on.

  Parameters:
      Code: This is the ID of the PCM Code block that holds the code.
      Noise As: The noise is given either as Eb/N0 in dB, or as its variance for a signal of power 1. Either can change while the flowgraph runs. With Estimated, the block measures the noise and a real, positive gain on the frames that decode, and a Function Probe can read its esn0_db and gain. To do so it has to decode them itself.
      Samples: This must match the PCM Mapper: Real has one symbol in a float, and I/Q has two in a complex sample. A complex constellation always has one symbol in a complex sample.
      Frame Tag: If this is the key of tags that mark a frame's first item, such as those of a PCM Frame Tagger, the block realigns on each of them. It skips what comes before the first.
      Length Tag: If this is the key of a tagged stream's length tags, such as packet_len, the block realigns on each packet and rescales its length. Give either this or the Frame Tag.

file_format: 1
