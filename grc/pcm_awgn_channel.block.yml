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
  hide: ${ 'none' if noise_as == 'ebn0_db' else 'part' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
- id: frame_tag
  label: Frame Tag
  dtype: string
  default: ''
  hide: ${ 'all' if noise_as != 'ebn0_db' else 'none' if frame_tag else 'part' }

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
        ${ noise_var if noise_as == "noise_var" else 0 }, seed=${seed}, dtype='${dtype}',
        code=${ code if noise_as == "ebn0_db" else None }, frame_tag=${frame_tag})
    % if noise_as == 'ebn0_db':
    self.${id}.set_ebn0_db(${ebn0_db})
    % endif
  callbacks:
  - ${ f"set_ebn0_db({ebn0_db})" if noise_as == "ebn0_db" else f"set_noise_var({noise_var})" }

documentation: |-
  This block adds white Gaussian noise. Every noise sample is fresh, so error rates can be measured with it, whereas the stock Channel Model and Fast Noise Source repeat a small pool of samples.

  Input:
      in: The samples should have a mean power of 1.
      noise_var (optional): A message sets a new variance. It is a number, or a pair of a name and a number. A pair named ebn0_db gives Eb/N0 in dB instead.

  Output:
      The same samples come out, with noise added.

  Parameters:
      Type: The samples are either floats or complex.
      Noise As: The noise is given either as Eb/N0 in dB, or as its variance for a signal of power 1. Either can change while the flowgraph runs.
      Code: This is the ID of a PCM Code block, whose rate turns Eb/N0 into a variance. With a variance it is not used, and may be None.
      Seed: The same seed gives the same noise, even if it is 0.
      Frame Tag: If this is the key of a PCM Frame Tagger's tags, Eb/N0 refers to the preset that each frame has.

file_format: 1
