id: pcm_burst_tx
label: PCM Burst Transmitter
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: int
  default: '4'
- id: peak
  label: Peak
  dtype: real
  default: '0.7'
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
  hide: part
- id: max_queue
  label: Queue (packets)
  dtype: int
  default: '1024'
  hide: part
- id: flush_samples
  label: Flush (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if flush_samples else 'part' }

inputs:
- domain: message
  id: pdus

outputs:
- domain: stream
  label: out
  dtype: complex

asserts:
- ${ code.k > 0 }
- ${ 2 <= samples_per_symbol <= 16 }
- ${ peak > 0 }
- ${ max_queue > 0 }
- ${ 0 <= flush_samples <= 2**30 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.burst_tx(
        ${code}, ${samples_per_symbol},
        peak=${peak}, length_tag=${length_tag}, max_queue=${max_queue},
        flush_samples=${flush_samples})
  callbacks:
  - set_code(${code})

documentation: |-
  This block sends each packet as a burst of root-raised-cosine pulses, with a preamble, a coded header, pilots and a CRC-32. Its method noise_var(esn0_db) gives the variance that a PCM AWGN Channel needs for that Es/N0.

  Input:
      Each PDU is a packet of 1 to 65535 bytes. Any other message is dropped, counted and logged. If a PDU's metadata has a preset's name as tx_preset, it is sent with that code.

  Output:
      The complex samples are for a radio's sink, and by default there are none between bursts. Each burst has the tags tx_sob and tx_eob, and one that gives its length.

  Parameters:
      Code: This is the ID of a PCM Code block. The receiver needs the same code, unless both have presets. To change the rate while running, type gr_pcm.preset(name), where name is the ID of a QT GUI Chooser.
      Samples/Symbol: The output has this many samples for each symbol, from 2 to 16. The signal is 1.35 times as wide as the symbol rate.
      Peak: No sample's I or Q exceeds this.
      Length Tag: This names the tag that gives a burst's length, and should match a USRP Sink's TSB Tag Name. Leave it empty for no such tag.
      Queue: This many packets may wait. Any more are dropped, counted and logged.
      Flush: This many zeros follow a burst, unless another packet comes first. They push it through a filter, or a driver that sends only full buffers. Set 131072 for a Soapy Sink, and 0 for a USRP Sink.

file_format: 1
