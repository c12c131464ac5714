id: pcm_error_meter
label: PCM Error Meter
category: '[Polar Coded Modulation]'
flags: [python, need_qt_gui]

parameters:
- id: title
  label: Title
  dtype: string
  default: ''
  hide: ${ 'none' if title else 'part' }
- id: labels
  label: Labels
  dtype: raw
  default: '["BER", "BLER"]'
- id: decades
  label: Decades
  dtype: int
  default: '6'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: stream
  dtype: float
  multiplicity: ${ min(len(labels), 16) }

asserts:
- ${ isinstance(labels, (list, tuple)) and 1 <= len(labels) <= 16 }
- ${ 1 <= decades <= 12 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.error_meter(${labels}, decades=${decades}, title=${title})
    self._${id}_win = self.${id}.widget()
    ${ gui_hint() % f"self._{id}_win" }

documentation: |-
  This block shows error rates as bars on a logarithmic scale, each with its value beside it.

  Input:
      Each input is a stream of rates, as from a PCM Error Rate or a PCM Packet Loss block. Its latest value is shown. The inputs need not have the same speed.

  Parameters:
      Title: This line stands above the bars.
      Labels: This is a list of 1 to 16 names. The block has an input and a bar for each.
      Decades: The scale reaches this many powers of ten below 1, from 1 to 12.
      GUI Hint: This is the place in the window, as for the stock QT GUI blocks.

file_format: 1
