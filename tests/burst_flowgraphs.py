"""Feeding the burst blocks, and reading what they give."""

import time
from contextlib import contextmanager

import pmt
from gnuradio import blocks, gr


def byte_pdu(data, **metadata):
    fields = pmt.make_dict()
    for key, value in metadata.items():
        value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
        fields = pmt.dict_add(fields, pmt.intern(key), value)
    return pmt.cons(fields, pmt.init_u8vector(len(data), list(data)))


def post(block, *messages):
    for message in messages:
        message = byte_pdu(message) if isinstance(message, bytes) else message
        block.to_basic_block()._post(pmt.intern("pdus"), message)


def stores(flowgraph, receiver, *ports):
    made = [blocks.message_debug() for _ in ports]
    for port, store in zip(ports, made):
        flowgraph.msg_connect(receiver, port, store, "store")
    return made


def stored(store):
    messages = [store.get_message(i) for i in range(store.num_messages())]
    return [(pmt.to_python(pmt.car(one)), pmt.to_python(pmt.cdr(one))) for one in messages]


@contextmanager
def running(flowgraph):
    flowgraph.start()
    try:
        yield
    finally:
        flowgraph.stop()
        flowgraph.wait()


class Valve(gr.basic_block):
    """Passes items on until it has passed `limit` in all, which a test may raise."""

    def __init__(self, item_type, limit=0):
        super().__init__("valve", [item_type], [item_type])
        self.limit = limit
        self.passed = 0

    def forecast(self, noutput_items, ninputs):
        return [1]

    def general_work(self, inputs, outputs):
        count = min(len(inputs[0]), len(outputs[0]), self.limit - self.passed)
        if not count:
            time.sleep(0.002)
        outputs[0][:count] = inputs[0][:count]
        self.consume_each(count)
        self.passed += count
        return count
