id: pcm_burst_rx
label: PCM Burst Receiver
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
- id: list_size
  label: List Size
  dtype: int
  default: '32'
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: part
- id: sample_rate
  label: Sample Rate
  dtype: real
  default: '0'
  hide: ${ 'none' if sample_rate or profile in ('ssb', 'fm') else 'part' }

inputs:
- domain: stream
  label: in
  dtype: ${ 'float' if profile in ('ssb', 'fm') else 'complex' }

outputs:
- domain: message
  id: pdus
  optional: true
- domain: message
  id: failed
  optional: true
- domain: message
  id: symbols
  optional: true
- domain: message
  id: channel
  optional: true
  hide: ${ profile not in ('ofdm', 'ssb', 'fm') }

asserts:
- ${ code is None or code.k > 0 }
- ${ 2 <= samples_per_symbol <= 2000 }
- ${ abs(frequency_offset) <= 0.5 - 0.675 / samples_per_symbol + 1e-12 }
- ${ profile not in ('ssb', 'fm') or (8000 <= sample_rate <= 192000 and frequency_offset == 0) }
- ${ profile != 'ofdm' or 32 <= ofdm_size <= 2048 }
- ${ 1 <= list_size <= 1024 }
- ${ 1 <= threads <= 256 }
- ${ sample_rate >= 0 }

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
    gr_pcm.blocks.burst_rx(
        ${code}, ${samples_per_symbol}, profile=${name},
        frequency_offset=${frequency_offset},
        list_size=${list_size}, threads=${threads},
        sample_rate=${sample_rate})

documentation: |-
  This block finds and decodes the bursts of a PCM Burst Transmitter. It corrects their timing, clock drift, carrier frequency offset (CFO), gain, DC, I/Q imbalance and short echoes, so it needs no filter or AGC before it. A Function Probe can read its summary, which is a line of text.

  Input:
      The samples may have any level. With a single carrier, that may be off by 0.05 of the symbol rate, and the clock by 50 ppm.

  Output:
      pdus: Each packet that passes its CRC-32 comes out here. Its metadata has esn0_db, frequency_offset (in cycles a sample), position (of the burst's first sample), sequence and preset. If the source tags its samples with rx_time, it also has the time of that first sample as rx_time.
      failed: Each other burst comes out here, with the best guess at its bytes. Its metadata names the problem: a damaged header or payload, a different code, or a newer format.
      symbols: Up to 4096 corrected symbols of each burst come out here, for a QT GUI Constellation Sink of type Complex Message.
      channel: With the profiles ofdm, ssb and fm, each burst's estimate of the channel comes out here, for a PCM Channel Meter.

  Parameters:
      Code: This is the ID of a PCM Code block with the transmitter's code, or None for the profile's own. If it is a preset, the receiver follows the transmitter to any other preset.
      Profile: This is the kind of burst, and must be the same at both ends. The command gr-pcm profiles lists what each costs and needs.
      FFT Size: The profile ofdm has this many points, from 32 to 2048, with one sample for each. Both ends need the same sample rate, and the same four settings.
      Prefix: The cyclic prefix has this many samples, and should outlast the echoes. None is a quarter of the size.
      Pilot Spacing: One cell in this many is a pilot, from 2 to 32. A channel that moves fast needs a small number. None is the profile's own.
      Carriers: This even number of carriers is used. None is the most, which is 7/8 of the size.
      Samples/Symbol: This is the sample rate over the symbol rate, and may be any number from 2 to 2000. Only the symbol rate must be the same at both ends.
      Offset: The signal lies this far above the radio's centre, clear of its spike at DC. Give Hz over the sample rate, such as 250e3 / samp_rate. The signal is 1.35 times as wide as the symbol rate, and must fit in the band. If the radio inverts its spectrum, the signal is found on the other side too.
      List Size: The decoder keeps this many candidates, from 1 to 1024. A list of 1 is plain successive cancellation (SC). A longer list corrects more errors, and takes longer.
      Threads: The decoder uses this many cores, which helps with long packets and long lists.
      Sample Rate: The profiles ssb and fm take sound, as floats at this rate, from 8000 to 192000. With the others, if a live radio feeds the block, give the rate of the input. Overflows that the driver does not report are then found by the clock, and rx_time stays right behind a resampler. Otherwise leave it at 0.

file_format: 1
