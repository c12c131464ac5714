id: pcm_push_to_talk
label: PCM Push to Talk
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '48000'
- id: rigctld
  label: rigctld
  dtype: string
  default: ''
- id: lead_seconds
  label: Lead (s)
  dtype: real
  default: '0.1'
- id: tail_seconds
  label: Tail (s)
  dtype: real
  default: '0.1'
- id: limit_seconds
  label: Time Limit (s)
  dtype: real
  default: '120'
  hide: ${ 'none' if rigctld else 'part' }
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
  hide: part

inputs:
- domain: stream
  label: in
  dtype: float

outputs:
- domain: stream
  label: out
  dtype: float

asserts:
- ${ 8000 <= sample_rate <= 192000 }
- ${ 0 <= lead_seconds <= 5 and 0 <= tail_seconds <= 5 }
- ${ 1 <= limit_seconds <= 3600 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.push_to_talk(
        ${sample_rate}, ${rigctld},
        lead_seconds=${lead_seconds}, tail_seconds=${tail_seconds},
        limit_seconds=${limit_seconds}, length_tag=${length_tag})

documentation: |-
  This block feeds an Audio Sink with bursts and silence, and keys a radio's transmitter (PTT) for the bursts through Hamlib's rigctld. A process of its own releases the transmitter at the time limit, or if the flowgraph dies.

  Input:
      Connect a burst transmitter or a station whose profile is ssb or fm. A burst lies from a tag tx_sob to a tag tx_eob, and other samples are dropped.

  Output:
      Connect an Audio Sink, with nothing between. The samples have no gaps.

  Parameters:
      Sample Rate: This is the rate of the transmitter and of the Audio Sink.
      rigctld: This is its address as PORT or HOST:PORT, and is usually 4532. Leave it empty to key nothing, for a cable or for VOX.
      Lead: At least this much silence lies between keying and a burst.
      Tail: The transmitter is released this long after the sound card has played the burst. Bursts that follow at once share a transmission.
      Time Limit: No transmission is longer. A burst that would come within 10% of it waits for the next transmission, a second later. One that cannot fit at all stops the block.
      Length Tag: This names the tag that gives a burst's length, as in the transmitter.

file_format: 1
