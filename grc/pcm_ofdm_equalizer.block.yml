id: pcm_ofdm_equalizer
label: PCM OFDM Equalizer
category: '[Polar Coded Modulation]'
flags: [python]

parameters:
- id: fft_len
  label: FFT Length
  dtype: int
  default: fft_len
- id: cp_len
  label: CP Length
  dtype: int
  default: fft_len // 4
- id: occupied_carriers
  label: Occupied Carriers
  dtype: raw
  default: occupied_carriers
- id: pilot_carriers
  label: Pilot Carriers
  dtype: raw
  default: pilot_carriers
- id: pilot_symbols
  label: Pilot Symbols
  dtype: raw
  default: pilot_symbols
- id: symbols_skipped
  label: Symbols Skipped
  dtype: int
  default: '1'
  hide: part
- id: frame_length_tag
  label: Frame Length Tag
  dtype: string
  default: frame_len
  hide: part
- id: length_tag
  label: Length Tag
  dtype: string
  default: packet_len
  hide: part

inputs:
- domain: stream
  label: in
  dtype: complex
  vlen: ${ fft_len }

outputs:
- domain: stream
  label: out
  dtype: complex
- domain: stream
  label: var
  dtype: float
  optional: true

asserts:
- ${ 2 <= fft_len <= 32768 }
- ${ 0 <= cp_len <= fft_len }
- ${ symbols_skipped >= 0 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.ofdm_equalizer(
        ${fft_len}, ${cp_len}, ${occupied_carriers}, ${pilot_carriers}, ${pilot_symbols},
        symbols_skipped=${symbols_skipped}, frame_length_tag=${frame_length_tag},
        length_tag=${length_tag})

documentation: |-
  This block takes the place of the payload's OFDM Frame Equalizer and OFDM Serializer in GNU Radio's own OFDM receiver. It equalises without deciding, so that a PCM Tagged Decoder can follow it. It smooths the preamble's estimate of the channel, and follows the phase and the sample clock from the pilots. The echoes must hold still during a frame.

  Input:
      Connect the payload's FFT, with Shift on. The header's OFDM Frame Equalizer must have Propagate Channel State on.

  Output:
      out: The data symbols come out as a tagged stream.
      var (optional): This is the noise variance of each symbol, for the decoder's second input. It is high on a carrier that echoes have weakened.

  Parameters:
      FFT Length: The number of carriers, used or not, from 2 to 32768.
      CP Length: The length of the cyclic prefix, in samples.
      Occupied Carriers, Pilot Carriers, Pilot Symbols: Give the same as to the transmitter's OFDM Carrier Allocator. There must be pilots.
      Symbols Skipped: The number of OFDM symbols that the header takes.
      Frame Length Tag: The key of the tag that gives a frame's length in OFDM symbols, as in the Header/Payload Demux.
      Length Tag: The key of the output's length tag. If the header gives a frame such a tag, the output is cut to that many symbols.

file_format: 1
