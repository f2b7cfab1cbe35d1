"""A kernel driven by jupyter_client, and the record of one comparison."""
import time
from typing import NamedTuple

from jupyter_client.manager import start_new_kernel


class Row(NamedTuple):
    task: str
    peer: str
    theirs: float
    ours: float
    unit: str = "s"


def timed(work):
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def fastest(work, runs=3):
    """Returns the shortest of several runs, as (seconds, value)."""
    return min((timed(work) for _ in range(runs)), key=lambda run: run[0])


def agree(task, got, want, tolerance):
    if not abs(got - want) <= tolerance * abs(want):
        raise SystemExit(f"{task}: {got} is not within a relative {tolerance} of {want}")


class Session:
    def __init__(self, name="queuebook"):
        self.manager, self.client = start_new_kernel(kernel_name=name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)

    def run(self, code):
        """Runs a cell and returns what it printed."""
        printed = []
        reply = self.client.execute_interactive(
            code, timeout=300, allow_stdin=False,
            output_hook=lambda m: printed.append(m["content"]["text"]) if m["msg_type"] == "stream" else None)
        if reply["content"]["status"] != "ok":
            raise SystemExit(f"{code}\nfailed: {reply['content'].get('evalue')}")
        return "".join(printed)

    def solve(self, call, answer, runs=5):
        """Times `result, err := call` inside a cell. Returns the least time, and the value of answer."""
        cell = f"""began := time.Now()
            result, err := {call}
            took := time.Since(began)
            if err != nil {{ panic(err) }}
            fmt.Println(took.Seconds(), {answer})"""
        return min(tuple(map(float, self.run(cell).split())) for _ in range(runs))
