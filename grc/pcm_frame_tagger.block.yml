id: pcm_frame_tagger
label: PCM Frame Tagger
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: frame_tag
  label: Frame Tag
  dtype: string
  default: frame

inputs:
- domain: stream
  label: in
  dtype: byte

outputs:
- domain: stream
  label: out
  dtype: byte

asserts:
- ${ code.k > 0 }
- ${ len(frame_tag) > 0 }

templates:
  imports: import gr_pcm
  make: gr_pcm.blocks.frame_tagger(${code}, frame_tag=${frame_tag})
  callbacks:
  - set_code(${code})

documentation: |-
  This block puts a numbered tag on the first bit of every frame. Put it before the PCM Encoder, and give the later PCM blocks the same Frame Tag. They then keep to the frames when samples are lost or added, and follow a change of preset while the flowgraph runs.

  Input:
      The payload comes as bits, one to a byte.

  Output:
      The same bits come out, for the PCM Encoder and for the sent input of a PCM Error Rate block. Each tag holds the frame's number and the name of its preset.

  Parameters:
      Code: This is the ID of the PCM Code block that holds the code. If that changes to another preset, the next frame has the new code.
      Frame Tag: This is the key of the tags.

file_format: 1
