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
  options: [ebn0_db, noise_var]
  option_labels: [Eb/N0, Variance]
  hide: part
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
- ${ noise_as == 'ebn0_db' or noise_var >= 0 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.demapper(
        ${code},
        ${ f"{code}.noise_var({ebn0_db})" if noise_as == "ebn0_db" else noise_var },
        iq=${iq})
  callbacks:
  # GRC puts "self." only before a name that stands alone, hence the brackets.
  - set_noise_var(${ f"({code}).noise_var({ebn0_db})" if noise_as == "ebn0_db" else noise_var })

documentation: |-
  This block turns received samples into soft values for a PCM Decoder. Unless you need those values, use the PCM Demapper and Decoder block, which is faster.

  Input:
      in: The samples must have the scale at which the PCM Mapper sent them, and start at the beginning of a frame. NaN, infinity and a wholly silent frame count as erasures.
      var (optional): This is the noise variance of each sample, as after an equaliser on a fading channel. When it is connected, the noise parameter has no effect.
      noise_var (optional): A message sets a new variance. It is a number, or a pair of a name and a number. A pair named ebn0_db gives Eb/N0 in dB instead.

  Output:
      Each symbol of m bits gives a vector of 2^m - 1 log-likelihood ratios (LLRs), in which positive means 1. First comes that of the first bit, then those of the second bit if the first is 0 and if it is 1, and so on.

  Parameters:
      Code: This is the ID of the PCM Code block that holds the code.
      Noise As: The noise is given either as Eb/N0 in dB, or as its variance for a signal of power 1. Either can change while the flowgraph runs.
      Samples: This must match the PCM Mapper: Real has one symbol in a float, and I/Q has two in a complex sample. A complex constellation always has one symbol in a complex sample.

file_format: 1
