id: pcm_awgn_channel
label: PCM AWGN Channel
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: dtype
  label: Type
  dtype: enum
  default: float
  options: [float, complex]
  option_labels: [Float, Complex]
  hide: part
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
- id: code
  label: Code
  dtype: raw
  default: code
  hide: ${ 'none' if noise_as == 'ebn0_db' else 'all' }
- id: seed
  label: Seed
  dtype: int
  default: '0'

inputs:
- domain: stream
  label: in
  dtype: ${ dtype }
- domain: message
  id: noise_var
  optional: true

outputs:
- domain: stream
  label: out
  dtype: ${ dtype }

asserts:
- ${ noise_as == 'noise_var' or code.k > 0 }
- ${ noise_as == 'ebn0_db' or noise_var >= 0 }
- ${ seed >= 0 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.awgn_channel(
        ${ f"{code}.noise_var({ebn0_db})" if noise_as == "ebn0_db" else noise_var },
        seed=${seed}, dtype='${dtype}', code=${ code if noise_as == "ebn0_db" else None })
  callbacks:
  # GRC puts "self." only before a name that stands alone, hence the brackets.
  - set_noise_var(${ f"({code}).noise_var({ebn0_db})" if noise_as == "ebn0_db" else noise_var })

documentation: |-
  Adds white Gaussian noise. Every sample is fresh, so error rates can be measured with it. The stock Channel Model and Fast Noise Source repeat a small pool of samples.

  Input:
      in: samples with a mean power of 1.
      noise_var (optional): a new variance, as a number or as a pair of a name and a number. A pair named ebn0_db gives Eb/N0 in dB instead.

  Output:
      The samples with noise.

  Parameters:
      Type: real or complex samples.
      Noise As: whether the noise is given as Eb/N0 or as its variance for a signal of power 1. Either can change while the flowgraph runs.
      Code: the ID of a PCM Code block, whose rate turns Eb/N0 into a variance.
      Seed: the same seed gives the same noise, 0 included.

file_format: 1
