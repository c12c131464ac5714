id: pcm_harq_station
label: PCM HARQ Station
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: address
  label: Address
  dtype: int
  default: '1'
- id: peer
  label: Peer
  dtype: int
  default: '2'
- id: profile
  label: Profile
  dtype: enum
  default: standard
  options: [standard, short, weak, ofdm, ssb, fm]
- id: ofdm_size
  label: FFT Size
  dtype: raw
  default: '64'
  hide: ${ 'all' if profile != 'ofdm' else 'none' }
- id: ofdm_prefix
  label: Prefix
  dtype: raw
  default: None
  hide: ${ 'all' if profile != 'ofdm' else 'part' if ofdm_prefix is None else 'none' }
- id: ofdm_pilots
  label: Pilot Spacing
  dtype: raw
  default: None
  hide: ${ 'all' if profile != 'ofdm' else 'part' if ofdm_pilots is None else 'none' }
- id: ofdm_carriers
  label: Carriers
  dtype: raw
  default: None
  hide: ${ 'all' if profile != 'ofdm' else 'part' if ofdm_carriers is None else 'none' }
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '48000'
  hide: ${ 'none' if profile in ('ssb', 'fm') else 'all' }
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: real
  default: '4'
  hide: ${ 'all' if profile in ('ofdm', 'ssb', 'fm') else 'none' }
- id: key_file
  label: Key File
  dtype: file_open
  default: ''
  hide: ${ 'none' if key_file else 'part' }
- id: call_sign
  label: Call Sign
  dtype: string
  default: ''
  hide: ${ 'none' if call_sign else 'part' }
- id: call_sign_samples
  label: Interval (samples)
  dtype: raw
  default: '600000000'
  hide: ${ 'none' if call_sign else 'all' }
- id: max_burst_samples
  label: Longest Burst (samples)
  dtype: raw
  default: None
  hide: ${ 'part' if max_burst_samples is None else 'none' }
- id: give_up_samples
  label: Give Up After (samples)
  dtype: raw
  default: None
  hide: ${ 'part' if give_up_samples is None else 'none' }
- id: turnaround_samples
  label: Turnaround (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if turnaround_samples else 'part' }
- id: latency_samples
  label: Latency (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if latency_samples else 'part' }
- id: max_queue
  label: Queue (packets)
  dtype: int
  default: '1024'
  hide: part
- id: idle_rate
  label: Idle Rate (samples/s)
  dtype: real
  default: '1e6'
  hide: part
- id: frequency_offset
  label: Offset (cycles/sample)
  dtype: real
  default: '0'
  hide: ${ 'none' if frequency_offset else 'all' if profile in ('ssb', 'fm') else 'part' }
- id: peak
  label: Peak
  dtype: real
  default: '0.7'
  hide: part
- id: mean_power_db
  label: Mean Power (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if mean_power_db is None else 'none' }
- id: papr_db
  label: PAPR Limit (dB)
  dtype: raw
  default: None
  hide: ${ 'part' if papr_db is None else 'none' }
- id: list_size
  label: List Size
  dtype: int
  default: '32'
  hide: part
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
  hide: part
- id: flush_samples
  label: Flush (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if flush_samples else 'part' }
- id: fill_gaps
  label: Fill Gaps
  dtype: bool
  default: 'False'
  hide: ${ 'none' if fill_gaps else 'part' }
- id: pad_samples
  label: Padding (samples)
  dtype: int
  default: '0'
  hide: ${ 'none' if pad_samples else 'part' }
- id: length_multiple
  label: Multiple of (samples)
  dtype: int
  default: '1'
  hide: ${ 'none' if length_multiple > 1 else 'part' }

inputs:
- domain: stream
  label: rx
  dtype: ${ 'float' if profile in ('ssb', 'fm') else 'complex' }
- domain: message
  id: in
  optional: true

outputs:
- domain: stream
  label: tx
  dtype: ${ 'float' if profile in ('ssb', 'fm') else 'complex' }
- domain: message
  id: out
  optional: true
- domain: message
  id: acknowledged
  optional: true
- domain: message
  id: undelivered
  optional: true
- domain: message
  id: status
  optional: true

asserts:
- ${ 0 <= address < 2**32 and 0 <= peer < 2**32 }
- ${ address != peer }
- ${ 2 <= samples_per_symbol <= 2000 }
- ${ abs(frequency_offset) <= 0.5 - 0.675 / samples_per_symbol + 1e-12 }
- ${ profile not in ('ssb', 'fm') or (8000 <= sample_rate <= 192000 and frequency_offset == 0) }
- ${ profile != 'ofdm' or 32 <= ofdm_size <= 2048 }
- ${ turnaround_samples >= 0 and latency_samples >= 0 }
- ${ max_queue > 0 }
- ${ 0 <= idle_rate <= 1e9 }
- ${ peak > 0 }
- ${ mean_power_db is None or 10 ** ((mean_power_db + 2) / 20) <= peak }
- ${ papr_db is None or 2 <= papr_db <= 30 }
- ${ 1 <= list_size <= 1024 }
- ${ threads > 0 }
- ${ 0 <= flush_samples <= 2**30 }
- ${ 0 <= pad_samples <= 2**20 }
- ${ 1 <= length_multiple <= 2**16 }

templates:
  imports: import gr_pcm
  make: |-
    <%
      settings = dict(size=ofdm_size, prefix=ofdm_prefix, pilots=ofdm_pilots, carriers=ofdm_carriers)
      settings = {key: str(value) for key, value in settings.items() if str(value) != 'None'}
      name = repr(str(profile))
      if str(profile) == 'ofdm':
          pattern = ','.join(key + '={}' for key in settings)
          name = f"'ofdm:{pattern}'.format({', '.join(settings.values())})"
    %>\
    gr_pcm.blocks.harq_station(
        ${address}, ${peer}, ${name}, ${samples_per_symbol}, ${max_queue},
        key=gr_pcm.harq.load_key(${key_file}) if ${key_file} else None,
        call_sign=${call_sign} or None,
        call_sign_samples=round(${call_sign_samples}) if ${call_sign} else None,
        max_burst_samples=${max_burst_samples}, give_up_samples=${give_up_samples},
        turnaround_samples=${turnaround_samples}, latency_samples=${latency_samples},
        idle_rate=${idle_rate},
        frequency_offset=${frequency_offset},
    % if str(profile) in ('ssb', 'fm'):
        sample_rate=${sample_rate},
    % endif
        peak=${peak}, mean_power_db=${mean_power_db}, papr_db=${papr_db},
        list_size=${list_size}, threads=${threads}, length_tag=${length_tag},
        flush_samples=${flush_samples}, fill_gaps=${fill_gaps},
        pad_samples=${pad_samples}, length_multiple=${length_multiple})

documentation: |-
  This block is one end of a two-way link with hybrid ARQ (HARQ). It finds its own rate, and delivers each packet once and in order, or says that it could not. Two stations may feed each other in one flowgraph. Its method noise_var(esn0_db) gives the variance that a PCM AWGN Channel needs for that Es/N0.

  Input:
      rx: These are the samples that the station hears. They are also its clock.
      in: Each PDU is a packet of 1 to 65535 bytes for the peer. Any other message is dropped, counted and logged.

  Output:
      tx: The complex samples are for a radio's sink, and by default there are none between bursts. Each burst has the tags tx_sob and tx_eob, and one that gives its length.
      out: These PDUs are the peer's packets.
      acknowledged: Each PDU comes back here once the peer has it. A source that waits for this never overruns the queue.
      undelivered: Or it comes back here, with the metadata problem. That is queue if the queue was full, and link if the station gave up on it.
      status: A dictionary has the counts, the rate, the Es/N0 and the goodput, whenever they change. A PCM Goodput Meter plots it.

  Parameters:
      Address: This station's address is a whole number from 0 to 4294967295.
      Peer: This is the address of the station at the other end. All others are ignored.
      Profile: This is the kind of burst, and must be the same at both ends.
      FFT Size: The profile ofdm has this many points, from 32 to 2048, with one sample for each. Both ends need the same sample rate, and the same four settings.
      Prefix: The cyclic prefix has this many samples, and should outlast the echoes. None is a quarter of the size.
      Pilot Spacing: One cell in this many is a pilot, from 2 to 32. A channel that moves fast needs a small number. None is the profile's own.
      Carriers: This even number of carriers is used. None is the most, which is 7/8 of the size.
      Sample Rate: The profiles ssb and fm are sound, as floats at this rate, from 8000 to 192000. Put a PCM Push to Talk block before an Audio Sink.
      Samples/Symbol: This is the sample rate over the symbol rate, and may be any number from 2 to 2000.
      Key File: With the same key of 16 bytes or more at both ends, only the peer's packets are accepted. They are not encrypted. Without a key, anyone with a radio can send to this station.
      Call Sign: This text is sent as a plain packet, which a PCM Burst Receiver can read. Leave it empty for none.
      Interval: The call sign is sent again after this many samples.
      Longest Burst: No transmission has more samples than this. None is the profile's default.
      Give Up After: With no progress for this many samples, all pending packets are undelivered. None is 4 million symbols.
      Turnaround: The station waits this long after a burst that it has heard, before it transmits.
      Latency: A burst takes this long to reach the air, so the station waits that much longer for answers. Half a second suits a sound card.
      Queue: This many packets may be pending. Any more are undelivered at once, counted and logged.
      Idle Rate: While the input pauses between bursts, as that of a socket or of another station does, the station's clock runs at this many samples a second. With 0 it stands still, which suits a radio or a sound card.
      Offset: The signal lies this far above the radio's centre, in both directions. Give Hz over the sample rate.
      Peak: No sample's I or Q exceeds this.
      Mean Power: Every burst has this mean power, in dB over that of a sample of magnitude 1. With None, it is the most that Peak allows.
      PAPR Limit: Clipping and filtering limit the peak-to-average power ratio to this, from 2 to 30 dB. With None there is no limit.
      List Size: The decoder keeps this many candidates, from 1 to 1024.
      Threads: This many cores share the codewords of a burst.
      Length Tag: This names the tag that gives a burst's length, and should match a USRP Sink's TSB Tag Name. Leave it empty for no such tag.
      Flush: This many zeros follow each burst. They push it through a filter, or a driver that sends only full buffers. Set 131072 for a Soapy Sink, and 0 for a USRP Sink.
      Fill Gaps: Zeros go out between bursts, for a sink that must not run dry, such as an Audio Sink or an Add block.
      Padding: Each burst gets this many zeros at each end, which count in its length.
      Multiple of: Each burst is padded to a multiple of this. Give the decimation of a Rational Resampler.

file_format: 1
