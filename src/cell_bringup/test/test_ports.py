import socket

import pytest

from cell_bringup.network import usable_port
from worker_hmi.api.access import Address


def test_a_chosen_port_is_kept_for_the_web_node_also_over_its_restart():
    port = usable_port(Address(), 0)
    for _ in range(2):
        with socket.socket() as other, pytest.raises(OSError, match="in use"):
            other.bind(("127.0.0.1", port))
        with Address().listen(port), socket.create_connection(("127.0.0.1", port)):
            pass
