"""The metric check: whether the answer of SC decoding is plausible, apart from its CRC.

A CRC of w bits lets one wrong frame in 2^w pass. SC is wrong far more often than a list, so an
adaptive decoder that trusted the CRC alone would have a floor of undetected errors.

At each data bit, SC discards the path that goes against the LLR. That *rival* starts with log odds
of -|LLR| against the kept path. Its later frozen bits are never computed, and each would agree with
its LLR half the time. So at a frozen bit whose correct value has the probability p on the kept
path, every rival's log odds grow by ln(1/2) - ln p. They fall while the kept path keeps predicting
its frozen bits, and they rise once it has gone wrong. The answer is plausible if even the best
rival ends far behind. This is the estimate that soft-output SC decoding makes.

The check takes the soft values as true LLRs. At another scale it rejects more frames or fewer, and
a rejected frame only goes on to a list.
"""

# The best rival must end this many bits behind, which is odds of 1 to 32.
MIN_LEAD_BITS = 5
