id: variable_pcm_code
label: PCM Code
category: '[Polar Coded Modulation]'
flags: [show_id, python]

parameters:
- id: source
  label: Source
  dtype: enum
  default: preset
  options: [preset, design, file]
  option_labels: [Preset, Design, File]
  hide: part
- id: preset
  label: Preset
  dtype: enum
  default: paper
  options: [paper]
  option_labels: [paper]
  hide: ${ 'none' if source == 'preset' else 'all' }
- id: path
  label: File
  dtype: file_open
  hide: ${ 'none' if source == 'file' else 'all' }
- id: k
  label: Payload Bits (k)
  dtype: int
  default: '512'
  hide: ${ 'none' if source == 'design' else 'all' }
- id: n
  label: Symbols (n)
  dtype: int
  default: '512'
  hide: ${ 'none' if source == 'design' else 'all' }
- id: constellation
  label: Constellation
  dtype: raw
  default: "'8pam'"
  options: ["'2pam'", "'4pam'", "'8pam'", "'16pam'", "'32pam'", "'64pam'", "'2psk'", "'4psk'",
    "'8psk'", "'16psk'", "'32psk'", "'4qam'", "'16qam'", "'32qam'", "'64qam'", "'128qam'",
    "'256qam'", "'16apsk'", "'32apsk'", None]
  option_labels: [2-PAM, 4-PAM, 8-PAM, 16-PAM, 32-PAM, 64-PAM, 2-PSK, 4-PSK, 8-PSK, 16-PSK, 32-PSK,
    4-QAM, 16-QAM, 32-QAM, 64-QAM, 128-QAM, 256-QAM, 16-APSK, 32-APSK, From a file]
  hide: ${ 'none' if source == 'design' else 'all' }
- id: points_file
  label: Points File
  dtype: file_open
  hide: ${ 'none' if source == 'design' and constellation is None else 'all' }
- id: labeling
  label: Labeling
  dtype: raw
  default: "'optimal'"
  options: ["'optimal'", "'set-partition'", "'gray'"]
  option_labels: [Optimal, Set partitioning, Gray]
  hide: ${ 'none' if source == 'design' else 'all' }
- id: crc
  label: CRC
  dtype: raw
  default: "'crc16'"
  options: [None, "'crc6'", "'crc8'", "'crc11'", "'crc12'", "'crc16'", "'crc24'", "'crc32'"]
  option_labels: [None, 6 bits, 8 bits, 11 bits, 12 bits, 16 bits, 24 bits, 32 bits]
  hide: ${ 'none' if source == 'design' else 'all' }
- id: list_size
  label: For List Size
  dtype: int
  default: '32'
  hide: ${ 'none' if source == 'design' else 'all' }
- id: ebn0_db
  label: Design Eb/N0 (dB)
  dtype: raw
  default: None
  options: [None]
  option_labels: [Automatic]
  hide: ${ 'part' if source == 'design' else 'all' }

# GRC hides a failed import. With __import__ here, this block shows the reason instead.
value: >-
  ${ __import__('gr_pcm').preset(preset) if source == 'preset'
  else __import__('gr_pcm').load(path) if source == 'file'
  else __import__('gr_pcm').design(
  k, n, points_file if constellation is None else constellation, labeling, crc, list_size, ebn0_db) }

templates:
  imports: import gr_pcm
  var_make: |-
    % if source == 'preset':
    self.${id} = ${id} = gr_pcm.preset('${preset}')
    % elif source == 'file':
    self.${id} = ${id} = gr_pcm.load(${path})
    % else:
    self.${id} = ${id} = gr_pcm.design(
        k=${k}, n=${n}, constellation=${points_file if constellation == "None" else constellation},
        labeling=${labeling}, crc=${crc}, list_size=${list_size}, ebn0_db=${ebn0_db})
    % endif

documentation: |-
  A polar coded modulation scheme. The other PCM blocks refer to it by its ID, and expressions can use its k, n, m and noise_var(ebn0_db). It cannot change while the flowgraph runs.

  Parameters:
      Source: a ready-made code, a new design, or a file that Code.save wrote. The preset "paper" is 512 bits and a 16-bit CRC in 512 8-PAM symbols, and works from an Eb/N0 of about 4 dB.
      Payload Bits (k): the bits in a frame. The CRC comes on top.
      Symbols (n): 2 to 65536.
      Constellation: choose one, or type a list of real or complex points, or the ID of a Constellation Object.
      Points File: text or CSV, with one column of real points or two of I and Q.
      Labeling: Optimal is the best class for up to 8 points, and above that the best that a quick search finds. You can also type a list with the index of each label's point.
      CRC: it picks from the decoder's list, and tells good frames from bad.
      For List Size: the decoder's list size, which sets the automatic design point.
      Design Eb/N0: where the bit channels are ranked.

  A new design takes a few seconds, and is remembered. The same parameters give the same code on every machine.

file_format: 1
