id: pcm_channel_meter
label: PCM Channel Meter
category: '[Polar Coded Modulation]'
flags: [python, need_qt_gui]

parameters:
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: message
  id: channel

templates:
  imports: import gr_pcm
  make: |-
    gr_pcm.blocks.channel_meter()
    self._${id}_win = self.${id}.widget()
    ${ gui_hint() % f"self._{id}_win" }

documentation: |-
  This block plots the channel that the latest OFDM burst met: the gain of each carrier through the burst, in dB over their mean power.

  Input:
      channel: Connect the port of this name of a PCM Burst Receiver whose profile is ofdm, ssb or fm.

  Parameters:
      GUI Hint: This is the place in the window, as for the stock QT GUI blocks.

file_format: 1
