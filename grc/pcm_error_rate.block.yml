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
  This block measures error rates, by comparing the decoded bits with those that were sent.

  Input:
      sent: These are the bits that went into the PCM Encoder.
      decoded: These are the bits that came out of the decoder.

  Output:
      BER: This is the bit error rate, with one value for every frame. Connect a QT GUI Number Sink to see it.
      BLER: This is the block error rate, which is the share of frames with any wrong bit. It too has one value for every frame.

  Parameters:
      Code: This is the ID of the PCM Code block that holds the code.
      Window: The rates cover this many of the latest frames, or all frames so far if it is 0. Use a window if the noise changes.

file_format: 1
