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
- ${ not (frame_tag and length_tag) }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.error_rate(
        ${code}, window=${window}, frame_tag=${frame_tag}, length_tag=${length_tag})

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
      Frame Tag: If this is the key of tags that mark a frame's first item, such as those of a PCM Frame Tagger, the block realigns on each of them. Frames with the tagger's numbers are paired by them, and the rates start anew when the preset changes.
      Length Tag: If this is the key of a tagged stream's length tags, such as packet_len, the block realigns on each packet and rescales its length. Give either this or the Frame Tag.

file_format: 1
