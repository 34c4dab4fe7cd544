"""The other masters. Each reads two input registers of unit 1, and raises its own error."""

import ctypes
import subprocess
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from ctypes.util import find_library
from functools import partial
from pathlib import Path

from playwright.sync_api import Error
from pymodbus.client import ModbusSerialClient

from harness import Simulator, site
from harness.paths import NODE_MODULES

from .stage import Stage

TIMEOUT_MS = 500

# Takes an address and how often to read it, and gives the last value.
Read = Callable[[int, int], int]
Master = Callable[[Stage, Simulator, int], AbstractContextManager[Read]]


def _repeating(read_once: Callable[[int], int]) -> Read:
    return lambda address, times: [read_once(address) for _ in range(times)][-1]


@contextmanager
def libmodbus(_: Stage, simulator: Simulator, baud: int) -> Iterator[Read]:
    library = ctypes.CDLL(find_library("modbus"))
    library.modbus_new_rtu.restype = ctypes.c_void_p
    line = ctypes.c_void_p(library.modbus_new_rtu(simulator.path.encode(), baud, ord("N"), 8, 1))
    library.modbus_set_slave(line, 1)
    assert library.modbus_connect(line) == 0
    registers = (ctypes.c_uint16 * 2)()

    def read_once(address: int) -> int:
        assert library.modbus_read_input_registers(line, address, 2, registers) == 2
        return int(registers[0] << 16 | registers[1])

    yield _repeating(read_once)
    library.modbus_close(line)
    library.modbus_free(line)


@contextmanager
def mbpoll(_: Stage, simulator: Simulator, baud: int) -> Iterator[Read]:
    def read_once(address: int) -> int:
        options = f"-m rtu -b {baud} -P none -t 3:int -B -0 -r {address} -1 -q"
        command = ["mbpoll", *options.split(), "-o", str(TIMEOUT_MS / 1000), simulator.path]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.stderr:
            raise OSError(done.stderr.split("failed: ")[-1])
        return int(done.stdout.split()[-1])

    yield _repeating(read_once)


@contextmanager
def pymodbus(_: Stage, simulator: Simulator, baud: int) -> Iterator[Read]:
    client = ModbusSerialClient(simulator.path, baudrate=baud, timeout=TIMEOUT_MS / 1000)

    def read_once(address: int) -> int:
        high, low = client.read_input_registers(address, count=2).registers
        return high << 16 | low

    with closing(client):
        yield _repeating(read_once)


@contextmanager
def _in_chromium(opener: str, stage: Stage, simulator: Simulator, baud: int) -> Iterator[Read]:
    with (
        site.serve(NODE_MODULES / "modbus-webserial/dist") as origin,
        stage.serial_page(simulator, origin) as page,
    ):
        page.goto("/")
        page.add_script_tag(path=Path(__file__).with_name("browser-masters.js"))
        page.evaluate(f"masters.{opener}({baud}, {TIMEOUT_MS})")

        def read(address: int, times: int) -> int:
            try:
                return int(page.evaluate(f"masters.read({address}, {times})"))
            except Error as error:
                raise OSError(error.message.removeprefix("Page.evaluate: ")) from error

        yield read


modbus_webserial: Master = partial(_in_chromium, "openLibrary")
bare_loop: Master = partial(_in_chromium, "openBare")
exact_loop: Master = partial(_in_chromium, "openExact")
