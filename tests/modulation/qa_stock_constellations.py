import numpy as np
import pytest
from gnuradio import digital

import gr_pcm


@pytest.mark.parametrize("stock", [digital.constellation_8psk, digital.constellation_16qam])
def test_a_gnu_radio_object_keeps_its_order_and_gets_energy_one(stock):
    points = np.array(stock().points())
    code = gr_pcm.design(20, 32, stock())
    assert code.points == pytest.approx(points / np.mean(abs(points) ** 2) ** 0.5)
