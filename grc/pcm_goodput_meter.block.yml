id: pcm_goodput_meter
label: PCM Goodput Meter
category: '[Polar Coded Modulation]'
flags: [python, need_qt_gui]

parameters:
- id: esn0_db
  label: Es/N0 (dB)
  dtype: raw
  default: None
- id: window
  label: Window
  dtype: int
  default: '4'
- id: seconds
  label: Span (s)
  dtype: real
  default: '60'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: message
  id: status

asserts:
- ${ 1 <= window <= 1000 }
- ${ 1 <= seconds <= 3600 }

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.goodput_meter(${esn0_db}, window=${window}, seconds=${seconds})
    self._${id}_win = self.${id}.widget()
    ${ gui_hint() % f"self._{id}_win" }
  callbacks:
  - set_esn0_db(${esn0_db})

documentation: |-
  This block plots a station's goodput under the capacity, log2(1 + Es/N0), against the time and against the Es/N0. Goodput is the payload bits that were acknowledged, over all the complex symbols that the station sent.

  Input:
      status: Connect the port of this name of a PCM HARQ Station that is kept busy sending.

  Parameters:
      Es/N0: This is the channel's true Es/N0, such as a slider's ID. With None, it is the one that the station's peer measures.
      Window: Each goodput is over this many acknowledgements, from 1 to 1000.
      Span: The plot against the time shows this many seconds, from 1 to 3600.
      GUI Hint: This is the place in the window, as for the stock QT GUI blocks.

file_format: 1
