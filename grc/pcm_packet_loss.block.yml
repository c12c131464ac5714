id: pcm_packet_loss
label: PCM Packet Loss
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: window
  label: Window
  dtype: int
  default: '200'
- id: max_delay
  label: Max. Delay
  dtype: int
  default: '64'
  hide: part

inputs:
- domain: message
  id: sent
- domain: message
  id: received

outputs:
- domain: stream
  label: loss
  dtype: float

asserts:
- ${ 1 <= window <= 100000 }
- ${ 1 <= max_delay <= 4096 }

templates:
  imports: import gr_pcm
  make: gr_pcm.blocks.packet_loss(window=${window}, max_delay=${max_delay})

documentation: |-
  This block compares the packets that enter any link with those that leave it. Unlike a decoder's count of failures, its count includes the packets that were never detected. The link must keep packets in order. A Function Probe on its function summary gives the counts in words.

  Input:
      sent: The PDUs of bytes that enter the link.
      received: The PDUs of bytes that leave it.

  Output:
      For each packet sent, one float gives the share of recent packets that were lost.

  Parameters:
      Window: The output covers this many packets, from 1 to 100000.
      Max. Delay: This many packets may be on their way at once, from 1 to 4096. An older one counts as lost until it arrives.

file_format: 1
