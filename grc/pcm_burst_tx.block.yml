id: pcm_burst_tx
label: PCM Burst Transmitter
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: code
  label: Code
  dtype: raw
  default: code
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
- id: bit_rate
  label: Bit Rate
  dtype: raw
  default: None
  hide: ${ 'none' if profile in ('ssb', 'fm') else 'all' }
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: real
  default: '4'
  hide: ${ 'all' if profile in ('ofdm', 'ssb', 'fm') else 'none' }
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
- domain: message
  id: pdus

outputs:
- domain: stream
  label: out
  dtype: ${ 'float' if profile in ('ssb', 'fm') else 'complex' }
- domain: message
  id: sent
  optional: true

asserts:
- ${ code is None or code.k > 0 }
- ${ 2 <= samples_per_symbol <= 2000 }
- ${ abs(frequency_offset) <= 0.5 - 0.675 / samples_per_symbol + 1e-12 }
- ${ profile not in ('ssb', 'fm') or (8000 <= sample_rate <= 192000 and frequency_offset == 0) }
- ${ profile != 'ofdm' or 32 <= ofdm_size <= 2048 }
- ${ profile not in ('ssb', 'fm') or bit_rate is None or (code is None and 50 <= bit_rate <= 12000) }
- ${ peak > 0 }
- ${ mean_power_db is None or 10 ** ((mean_power_db + 2) / 20) <= peak }
- ${ papr_db is None or 2 <= papr_db <= 30 }
- ${ max_queue > 0 }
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
    gr_pcm.blocks.burst_tx(
        ${code}, ${samples_per_symbol}, profile=${name},
        frequency_offset=${frequency_offset},
    % if str(profile) in ('ssb', 'fm'):
        sample_rate=${sample_rate}, bit_rate=${bit_rate},
    % endif
        mean_power_db=${mean_power_db}, papr_db=${papr_db},
        peak=${peak}, length_tag=${length_tag}, max_queue=${max_queue},
        flush_samples=${flush_samples}, fill_gaps=${fill_gaps},
        pad_samples=${pad_samples}, length_multiple=${length_multiple})
    self.${id}.watch_connections(self)
  callbacks:
  - set_code(${code})
  - set_bit_rate(${bit_rate if str(profile) in ('ssb', 'fm') else None})

documentation: |-
  This block sends each packet as a burst of root-raised-cosine pulses or of OFDM, with a preamble, a coded header, pilots and a CRC-32. Its method noise_var(esn0_db) gives the variance that a PCM AWGN Channel needs for that Es/N0.

  Input:
      Each PDU is a packet of 1 to 65535 bytes. Any other message is dropped, counted and logged. If a PDU's metadata has a preset's name as tx_preset, it is sent with that code. Its tx_time, in seconds or as a tuple of whole seconds and their fraction, becomes the tag by which a USRP Sink times the burst. Messages have no back pressure, so send a file with the PCM Burst Stream Transmitter.

  Output:
      out: The complex samples are for a radio's sink, and by default there are none between bursts. Each burst has the tags tx_sob and tx_eob, and one that gives its length. Stock tagged-stream blocks after this one get buffers that hold a whole burst.
      sent: Each PDU comes back here once the next block has taken its burst. Its metadata gains sequence, position and samples.

  Parameters:
      Code: This is the ID of a PCM Code block, or None for the profile's own code. The receiver needs the same code, unless both have presets. To change the rate while running, type gr_pcm.preset(name), where name is the ID of a QT GUI Chooser.
      Profile: This is the kind of burst, and must be the same at both ends. The command gr-pcm profiles lists what each costs and needs.
      FFT Size: The profile ofdm has this many points, from 32 to 2048, with one sample for each. Both ends need the same sample rate, and the same four settings.
      Prefix: The cyclic prefix has this many samples, and should outlast the echoes. None is a quarter of the size.
      Pilot Spacing: One cell in this many is a pilot, from 2 to 32. A channel that moves fast needs a small number. None is the profile's own.
      Carriers: This even number of carriers is used. None is the most, which is 7/8 of the size.
      Sample Rate: The profiles ssb and fm are sound, as floats at this rate, from 8000 to 192000. Put a PCM Push to Talk block before an Audio Sink.
      Bit Rate: With sound and a Code of None, each packet gets the sturdiest mode that has this many bits a second, from 50 to 12000. The receiver follows. With None, the code sets the rate.
      Samples/Symbol: This is the sample rate over the symbol rate, and may be any number from 2 to 2000. Only the symbol rate must be the same at both ends.
      Offset: The signal lies this far above the radio's centre, clear of its spike at DC. Give Hz over the sample rate, such as 250e3 / samp_rate. The signal is 1.35 times as wide as the symbol rate, and must fit in the band.
      Peak: No sample's I or Q exceeds this.
      Mean Power: Every code is sent at this mean power, in dB over that of a sample of magnitude 1. It must be 2 dB or more below that of Peak, and any magnitude that would pass Peak is limited. With None, the power is the most that Peak allows.
      PAPR Limit: Clipping and filtering limit the peak-to-average power ratio to this, from 2 to 30 dB. About 3 suits codes of 1 bit a dimension, and faster codes need more. With None there is no limit.
      Length Tag: This names the tag that gives a burst's length, and should match a USRP Sink's TSB Tag Name. Leave it empty for no such tag.
      Queue: This many packets may wait. Any more are dropped, counted and logged.
      Flush: This many zeros follow a burst, unless another packet comes first. They push it through a filter, or a driver that sends only full buffers. Set 131072 for a Soapy Sink, and 0 for a USRP Sink. If a filter after this block needs some, a warning says how many.
      Fill Gaps: Zeros go out whenever there is no packet, for a sink that must not run dry, such as an Audio Sink or an Add block. A new packet waits behind at most 12288 of them.
      Padding: Each burst gets this many zeros at each end, which count in its length. They keep it between its tags when a filter shifts it.
      Multiple of: Each burst is padded to a multiple of this. Give the decimation of a Rational Resampler, so that the resampled length is a whole number.

file_format: 1
