"""Reads a second on a paced line, and the silence kept."""

import statistics
import time
from contextlib import closing
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from harness import Simulator, product

from . import masters
from .stage import Stage, Table


@dataclass(frozen=True)
class Line:
    baud: int
    delay_ms: int
    warm_up: int
    reads: int
    runs: int


LINES = [
    Line(baud=115200, delay_ms=2, warm_up=300, reads=500, runs=5),
    Line(baud=9600, delay_ms=15, warm_up=30, reads=60, runs=3),
]
PEERS: dict[str, masters.Master] = {
    "A bare Web Serial loop": masters.bare_loop,
    "The same, timed exactly": masters.exact_loop,
    "pymodbus": masters.pymodbus,
    "modbus-webserial": masters.modbus_webserial,
    "libmodbus": masters.libmodbus,
}

Log = list[dict[str, Any]]


def silence(baud: int) -> float:
    return max(38.5 / baud, 0.00175)


def shortest_cycle(line: Line, request: str) -> float:
    """Both frames' wire time, the device's delay and the silence."""
    characters = 8 + (7 if request.startswith("01 02") else 9)
    return characters * 10 / line.baud + line.delay_ms / 1000 + silence(line.baud)


def request_starts(log: Log) -> Log:
    """Chromium splits a write where its buffer wraps round. Every request here is eight bytes."""
    offsets = accumulate((len(entry["hex"].split()) for entry in log), initial=0)
    return [entry for entry, offset in zip(log, offsets, strict=False) if offset % 8 == 0]


def run(stage: Stage, name: str, line: Line) -> Log:
    baud, total = line.baud, line.warm_up + line.reads + 1
    delay = f"set 1 reply-delay {line.delay_ms}"
    with closing(Simulator("--line", str(baud), "--moving", "--do", delay, "1:collineio")) as bus:
        log = bus.log()
        if name in PEERS:
            with PEERS[name](stage, bus, baud) as read:
                read(0x11, total)
            return request_starts(bus.log())[line.warm_up :]
        with stage.serial_page(bus) as page:
            product.connect(page, "1:collineio", baud=baud, interval=0)
            product.show_inspector(page)
            bus.log()
            deadline = time.monotonic() + 300
            while len(log) < total:
                assert time.monotonic() < deadline, "the page does not poll"
                time.sleep(1)
                log += bus.log()
        return log[line.warm_up : total]


def run_unless_stalled(stage: Stage, name: str, line: Line) -> Log:
    """A peer with no timeout of its own waits for ever when one reply is lost."""
    try:
        return run(stage, name, line)
    except OSError:
        return []


def describe(runs: list[Log], line: Line) -> list[str]:
    logs = [log for log in runs if log]
    stalls = f"stalled in {len(runs) - len(logs)} of {len(runs)} runs"
    if not logs:
        return [stalls, ""]
    rates = [(len(log) - 1) / (log[-1]["at"] - log[0]["at"]) for log in logs]
    requests = [entry for log in logs for entry in log]
    limit = 1 / statistics.mean(shortest_cycle(line, entry["hex"]) for entry in requests)
    rate = statistics.median(rates)
    silences = [entry["silence"] * 1000 for entry in requests]
    verdict = "" if min(silences) >= silence(line.baud) * 1000 else ", too short"
    spread = f"{min(rates) / limit:.0%} to {max(rates) / limit:.0%}"
    return [
        f"{rate:.1f}/s, {rate / limit:.0%} ({spread})" + ("" if logs == runs else f"; {stalls}"),
        f"{statistics.median(silences):.2f} ms; {min(silences):.2f} ms{verdict}",
    ]


def measure(stage: Stage) -> Table:
    header, limit = ["Master"], ["The wire's limit"]
    rows = {name: [name] for name in ["Twinwire", *PEERS]}
    for line in LINES:
        header += [f"{line.baud} baud, {line.delay_ms} ms device", "Silence: median; shortest"]
        limit += [
            f"{1 / shortest_cycle(line, '01 04'):.1f}/s",
            f"{silence(line.baud) * 1000:.2f} ms",
        ]
        # The masters take turns, since a shared machine's speed drifts from minute to minute.
        runs = [
            {name: run_unless_stalled(stage, name, line) for name in rows} for _ in range(line.runs)
        ]
        for name, row in rows.items():
            row += describe([logs[name] for logs in runs], line)
    return [header, limit, *rows.values()]
