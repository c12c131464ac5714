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
  Turns received samples into soft values for a PCM Decoder. Unless you need those, PCM Demapper and Decoder is faster.

  Input:
      in: samples, at the scale that the PCM Mapper sent. NaN, infinity and a wholly silent frame count as erasures.
      var (optional): each sample's noise variance, as after an equaliser on a fading channel. When it is connected, the noise parameter has no effect.
      noise_var (optional): a new variance, as a number or as a pair of a name and a number. A pair named ebn0_db gives Eb/N0 in dB instead.

  Output:
      For each symbol, a vector of 2^m - 1 log-likelihood ratios: of the first bit; of the second if the first is 0, and if it is 1; and so on. Positive means 1.

  Parameters:
      Code: the ID of a PCM Code block.
      Noise As: whether the noise is given as Eb/N0 or as its variance for a signal of power 1. Either can change while the flowgraph runs.
      Samples: real, or two symbols to a complex sample, as the PCM Mapper sent them. A complex constellation always has one symbol to a complex sample.

file_format: 1
