"""Measures exprls beside asterisklint, ruff and pspp. Arguments choose parts: check, server, calls, job, scaling, memory."""

import math
import random
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from statistics import median

from client import Client
from generate import BLOCKS, JOB, call, cases, generate

WORK = Path("target/bench").resolve()
EXPRLS = str(Path("target/release/exprls").resolve())
PEERS = WORK / "peers/bin"
SCREEN_LINES = 50

# For each file: its language id, what marks the lines to work on, and what is typed after that mark.
EDITS = {
    "extensions.conf": ("asterisk", "} < ", "2 * ${X} + "),
    "survey.sps": ("spss", ") / ", "2 * age + "),
    "steps.aime": ("aime", "sum += ", "2 * limit + "),
    "orders.aster": ("aster", "[2] * ", "2 * 3 + "),
    "game.expeval": ("expeval", "(level + ", "2 * level + "),
    "module.py": ("python", "size * ", "2 * limit + "),
}

# The edits that cost most: what they are called, their mark and what is typed.
COSTLY_EDITS = {
    "extensions.conf": ("a label", "n(again", "-later"),
    "survey.sps": ("an assigned name", "COMPUTE score", "_total"),
}


def write(name: str, lines: int) -> Path:
    # Each has a folder of its own, as a dialplan is read together with the AEL beside it.
    path = WORK / f"{lines}-{Path(name).suffix[1:]}" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(generate(name, lines))
    return path


def run(command: list[str]) -> tuple[float, float]:
    """The milliseconds, and the peak MiB."""
    start = time.perf_counter()
    # A child of this process would start with our own peak, so GNU time does the measuring.
    done = subprocess.run(["time", "-f", "%M", *command], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    return 1000 * (time.perf_counter() - start), int(done.stderr.split()[-1]) / 1024


def medians(results: Iterable[tuple[float, ...]]) -> list[float]:
    """Each result is one round of all that is compared, so a slow spell of the machine hits both sides."""
    return [median(column) for column in zip(*results)]


def row(what: str, ours: float, theirs: float, unit: str, most: float) -> None:
    ratio = ours / theirs
    verdict = "" if ratio <= most else " (missed)"
    print(f"| {what} | {ours:.1f} {unit} | {theirs:.1f} {unit} | {ratio:.3g} | {most:g}{verdict} |", flush=True)


def places(path: Path, mark: str, count: int) -> list[tuple[int, int]]:
    found = [(n, line.index(mark) + len(mark)) for n, line in enumerate(path.read_text().split("\n")) if mark in line]
    return random.Random(2).choices(found, k=count)


def start(path: Path) -> Client:
    command = [str(PEERS / "ruff"), "server"] if path.suffix == ".py" else [EXPRLS, "server"]
    return Client(command, path, EDITS[path.name][0])


def opening(path: Path) -> float:
    client = start(path)
    time.sleep(0.1)
    seconds = client.open()
    client.close()
    return 1000 * seconds


def keystrokes(client: Client, mark: str, phrase: str, edits: int) -> Iterator[float]:
    """Types a phrase a character at a time, through broken states, and takes it out again."""
    for line, column in places(client.path, mark, math.ceil(edits / (len(phrase) + 1))):
        yield from (client.edit(line, column + n, column + n, character) for n, character in enumerate(phrase))
        yield client.edit(line, column, column + len(phrase), "")


def typing(client: Client, mark: str, phrase: str, edits: int) -> float:
    return 1000 * median(keystrokes(client, mark, phrase, edits))


def opened(name: str, lines: int) -> Client:
    client = start(write(name, lines))
    client.open()
    return client


def check() -> None:
    path = str(write("extensions.conf", 100_000))

    def both() -> tuple[float, ...]:
        ours = medians(run([EXPRLS, "check", path]) for _ in range(5))
        return *ours, *run([str(PEERS / "asterisklint"), "dialplan-check", path])

    our_time, our_peak, their_time, their_peak = medians(both() for _ in range(3))
    row("`check`, dialplan of 100,000 lines, against asterisklint", our_time, their_time, "ms", 0.02)
    row("its peak memory", our_peak, their_peak, "MiB", 0.5)


def server() -> None:
    ruff = opened("module.py", 10_000)
    ruff_edit = typing(ruff, *EDITS["module.py"][1:], 120)
    ruff.close()
    for name, title in [("extensions.conf", "dialplan"), ("survey.sps", "PSPP")]:
        _, mark, phrase = EDITS[name]
        costly, costly_mark, costly_phrase = COSTLY_EDITS[name]
        small, large = opened(name, 10_000), opened(name, 100_000)
        our_open, ruff_open = medians((opening(small.path), opening(ruff.path)) for _ in range(21))
        row(f"{title}, 10,000 lines: open, against ruff's", our_open, ruff_open, "ms", 1)
        row(f"{title}, 10,000 lines: edit, against ruff's", typing(small, mark, phrase, 240), ruff_edit, "ms", 0.25)
        row(f"{title}, 100,000 lines: edit, against ruff's at 10,000", typing(large, mark, phrase, 240), ruff_edit, "ms", 1)
        row(f"{title}, 100,000 lines: edit of {costly}", typing(large, costly_mark, costly_phrase, 120), ruff_edit, "ms", 1)

        def screen(line: int, _column: int) -> tuple[float, object]:
            span = {"start": {"line": line, "character": 0}, "end": {"line": line + SCREEN_LINES, "character": 0}}
            return large.request("textDocument/inlayHint", [{"textDocument": large.document, "range": span}])

        requests: dict[str, Callable[[int, int], tuple[float, object]]] = {
            "hover": lambda line, column: large.at("textDocument/hover", line, column - 2),
            "completion": lambda line, column: large.at("textDocument/completion", line, column - 6),
            f"values of {SCREEN_LINES} lines": screen,
        }
        for what, ask in requests.items():
            answers = [ask(line, column) for line, column in places(large.path, mark, 40)]
            assert all(result for _, result in answers), f"{what} gave nothing"
            row(f"{title}, 100,000 lines: {what}", 1000 * median(it[0] for it in answers), ruff_edit, "ms", 0.25)
        small.close()
        large.close()
    for name in ["steps.aime", "orders.aster", "game.expeval"]:
        script = opened(name, 5_000)
        row(f"{name}, 5,000 lines: edit, against ruff's", typing(script, *EDITS[name][1:], 120), ruff_edit, "ms", 1)
        script.close()


def with_calls(count: int) -> Path:
    """A dialplan of 40,000 lines, of whose 1,000 tests only the first `count` are switched on."""
    tests = [call(n) if n < count else call(n).replace("exprls:", "off:") for n in range(1000)]
    path = WORK / f"{count}-calls" / "extensions.conf"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(generate(path.name, 29_000) + "".join(tests))
    return path


def calls() -> None:
    none, some, many = map(with_calls, (0, 20, 1000))
    without, _, with_all, _ = medians((*run([EXPRLS, "check", str(none)]), *run([EXPRLS, "check", str(many)])) for _ in range(7))
    row("1,000 calls of 50 steps in a dialplan of 40,000 lines, against a second", with_all - without, 1000, "ms", 1)
    clients = [start(none), start(some)]
    for client in clients:
        client.open()
    plain, tested = medians(tuple(typing(it, "} < ", "2 + ", 60) for it in clients) for _ in range(3))
    row("what 20 such calls add to an edit, against 5 ms", tested - plain, 5, "ms", 1)
    for client in clients:
        client.close()
    peaks = []
    line = '[Dec 24 18:33:25] VERBOSE[7][C-1] pbx.c: Executing [0155@route-1:2] Set("PJSIP/200-{:08x}", "TRY=0") in new stack\n'
    for megabytes in (10, 1000):
        log = WORK / "full"
        with log.open("w") as file:
            file.writelines(line.format(n) for n in range(megabytes * 1_000_000 // len(line)))
        peaks.append(run([EXPRLS, "run", str(none), "--log", str(log), "--channel", "PJSIP/200-00000007"])[1])
        log.unlink()
    row("memory for a log of 1 GB, against one of 10 MB", peaks[1], peaks[0], "MiB", 1.1)


def write_job(count: int) -> str:
    folder = WORK / f"{count}-cases"
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["pspp", "-"], input=cases(count), text=True, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    (folder / "job.sps").write_text(f"GET FILE='{folder}/cases.sav'.\n{JOB}")
    return str(folder / "job.sps")


def job() -> None:
    small, large = write_job(200_000), write_job(2_000_000)
    rounds = ((*run([EXPRLS, "run", small]), run(["pspp", small])[0], run([EXPRLS, "run", large])[0]) for _ in range(3))
    our_time, our_peak, their_time, large_time = medians(rounds)
    row("`run`, job on 200,000 cases of 30 variables, against pspp", our_time, their_time, "ms", 0.33)
    row("its peak memory, against a fixed limit", our_peak, 250, "MiB", 1)
    row("`run`, 2,000,000 cases against 200,000", large_time, our_time, "ms", 12)


def scaling() -> None:
    for name in BLOCKS:
        if name != "module.py":
            small, large = ([EXPRLS, "check", str(write(name, lines))] for lines in (10_000, 100_000))
            small_time, small_peak, large_time, large_peak = medians((*run(small), *run(large)) for _ in range(7))
            row(f"`check {name}`, 100,000 lines against 10,000", large_time, small_time, "ms", 12)
            row("its peak memory", large_peak, small_peak, "MiB", 12)


def memory() -> None:
    for name in ["extensions.conf", "survey.sps"]:
        client = opened(name, 10_000)
        # The allocator returns pages late and in large pieces, so one reading says little.
        sizes = [client.resident_mib() for _ in keystrokes(client, *EDITS[name][1:], 10_000)]
        row(f"{name}: memory in the last 1,000 of 10,000 edits, against the first", median(sizes[-1000:]), median(sizes[:1000]), "MiB", 1.2)
        client.close()


if __name__ == "__main__":
    print("| what | exprls | against | ratio | target |\n| --- | --- | --- | --- | --- |")
    for part in (check, server, calls, job, scaling, memory):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
