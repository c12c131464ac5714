id: pcm_error_rate
label: PCM Error Rate
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: window
  label: Window (frames)
  dtype: int
  default: '0'

inputs:
- domain: stream
  label: sent
  dtype: byte
- domain: stream
  label: decoded
  dtype: byte

outputs:
- domain: stream
  label: BER
  dtype: float
- domain: stream
  label: BLER
  dtype: float

asserts:
- ${ code.k > 0 }
- ${ 0 <= window <= 1000000 }

templates:
  imports: import gr_pcm
  make: gr_pcm.blocks.error_rate(${code}, window=${window})

documentation: |-
  Compares decoded bits with those that were sent.

  Input:
      sent: the bits that went into the PCM Encoder.
      decoded: the bits from the decoder.

  Output:
      BER, BLER: the bit error rate and the block (frame) error rate, one value of each for every frame. Connect a QT GUI Number Sink.

  Parameters:
      Code: the ID of a PCM Code block.
      Window: the rates cover this many of the latest frames, or with 0 all frames so far. Use a window if the noise changes.

file_format: 1
