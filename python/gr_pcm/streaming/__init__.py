"""What the stream blocks do between a stream and its code, without GNU Radio.

`cutter` finds the frames of a stream from its tags, `whitening` makes any payload look random,
`tracking` decodes with no knowledge of the gain or the noise, and `error_rates` counts errors.
"""
