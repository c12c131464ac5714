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
  options: [standard, short, weak]
- id: samples_per_symbol
  label: Samples/Symbol
  dtype: real
  default: '4'
- id: frequency_offset
  label: Offset (cycles/sample)
  dtype: real
  default: '0'
  hide: ${ 'none' if frequency_offset else 'part' }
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
  label: Radio's Sample Rate
  dtype: real
  default: '0'
  hide: ${ 'none' if sample_rate else 'part' }

inputs:
- domain: stream
  label: in
  dtype: complex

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

asserts:
- ${ code is None or code.k > 0 }
- ${ 2 <= samples_per_symbol <= 2000 }
- ${ abs(frequency_offset) <= 0.5 - 0.675 / samples_per_symbol + 1e-12 }
- ${ 1 <= list_size <= 1024 }
- ${ 1 <= threads <= 256 }
- ${ sample_rate >= 0 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.burst_rx(
        ${code}, ${samples_per_symbol}, profile='${profile}',
        frequency_offset=${frequency_offset},
        list_size=${list_size}, threads=${threads},
        sample_rate=${sample_rate})

documentation: |-
  This block finds and decodes the bursts of a PCM Burst Transmitter. It corrects their timing, clock drift, carrier frequency offset (CFO), gain, DC, I/Q imbalance and short echoes, so it needs no filter or AGC before it. A Function Probe can read its summary, which is a line of text.

  Input:
      The complex samples may have any level. The carrier may be off by 0.05 of the symbol rate, and the clock by 50 ppm.

  Output:
      pdus: Each packet that passes its CRC-32 comes out here. Its metadata has esn0_db, frequency_offset (in cycles a sample), position (of the burst's first sample), sequence and preset. If the source tags its samples with rx_time, it also has the time of that first sample as rx_time.
      failed: Each other burst comes out here, with the best guess at its bytes. Its metadata names the problem: a damaged header or payload, a different code, or a newer format.
      symbols: Up to 4096 corrected symbols of each burst come out here, for a QT GUI Constellation Sink of type Complex Message.

  Parameters:
      Code: This is the ID of a PCM Code block with the transmitter's code, or None for the profile's own. If it is a preset, the receiver follows the transmitter to any other preset.
      Profile: This is the kind of burst, and must be the same at both ends. The command gr-pcm profiles lists what each costs and needs.
      Samples/Symbol: This is the sample rate over the symbol rate, and may be any number from 2 to 2000. Only the symbol rate must be the same at both ends.
      Offset: The signal lies this far above the radio's centre, clear of its spike at DC. Give Hz over the sample rate, such as 250e3 / samp_rate. The signal is 1.35 times as wide as the symbol rate, and must fit in the band. If the radio inverts its spectrum, the signal is found on the other side too.
      List Size: The decoder keeps this many candidates, from 1 to 1024. A list of 1 is plain successive cancellation (SC). A longer list corrects more errors, and takes longer.
      Threads: The decoder uses this many cores, which helps with long packets and long lists.
      Radio's Sample Rate: If a live radio feeds the block, give the rate of the input. Overflows that the driver does not report are then found by the clock, and rx_time stays right behind a resampler. Otherwise leave it at 0.

file_format: 1
