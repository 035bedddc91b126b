"""Times `sid solve` beside cvc5 on folders of SMT-LIB files. It is no part of the tests.

Run it with `scripts/benchmark-cvc5 [--sid EXECUTABLE] [--timeout SECONDS] FOLDER...`, which installs cvc5.

Each solver gets a process of its own for each file. sid's time includes starting that process. cvc5's runs from
parsing to its last answer, without starting Python, so the ratio errs in cvc5's favour.
"""

import argparse
import re
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ANSWERS = ("sat", "unsat")
# What Python may take to start and to load cvc5, beyond the time limit.
GRACE_SECONDS = 2.0


@dataclass(frozen=True)
class Run:
    answer: str
    seconds: float

    def __str__(self) -> str:
        return f"{self.answer:>8} {self.seconds * 1000:9.1f} ms"


def output_of(command: list[str], seconds: float) -> list[str] | None:
    """The lines that a command prints, or None if it runs out of time."""
    try:
        finished = subprocess.run(command, capture_output=True, text=True, timeout=seconds, check=False)
    except subprocess.TimeoutExpired:
        return None
    return finished.stdout.splitlines()


def last_answer(lines: list[str]) -> str:
    if any(line.startswith("(error") for line in lines):
        return "error"
    return next((line for line in reversed(lines) if line in (*ANSWERS, "unknown")), "error")


def run_sid(sid: str, path: Path, seconds: float) -> Run:
    start = time.perf_counter()
    lines = output_of([sid, "solve", "--timeout", str(seconds), str(path)], seconds + GRACE_SECONDS)
    return Run("timeout" if lines is None else last_answer(lines), time.perf_counter() - start)


def run_cvc5(path: Path, seconds: float) -> Run:
    lines = output_of([sys.executable, __file__, "--as-cvc5", str(path)], seconds + GRACE_SECONDS)
    if lines is None:
        return Run("timeout", seconds)
    if not lines or not lines[-1].startswith("seconds "):
        return Run("error", 0.0)
    taken = float(lines[-1].split()[1])
    return Run(last_answer(lines) if taken <= seconds else "timeout", taken)


def in_dialect_of_cvc5(text: str) -> str:
    """cvc5 has other names for the competition's logics, `nil` and `emp`, and takes one check for each script."""
    is_quantified = re.search(r"\((exists|forall|define-funs?-rec)\b", text)
    text = re.sub(r"\(set-logic [^)]*\)|\(set-info :status \w+\)", "", text)
    text = re.sub(r"\(as\s+nil\b", "(as sep.nil", text)
    text = re.sub(r"\(_\s+emp\s[^()]*\)", "sep.emp", text)
    before, check, after = text.rpartition("(check-sat)")
    logic = "ALL" if is_quantified else "QF_ALL"
    return f"(set-logic {logic})" + before.replace("(check-sat)", "") + check + after


def act_as_cvc5(path: Path) -> None:
    """Prints cvc5's answers, and then the time that it took."""
    import cvc5  # type: ignore[import-untyped]

    text = in_dialect_of_cvc5(path.read_text())
    start = time.perf_counter()
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("incremental", "false")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, path.name)
    while not (command := parser.nextCommand()).isNull():
        print(command.invoke(solver, parser.getSymbolManager()), end="")
    print(f"seconds {time.perf_counter() - start}")


def report(folder: Path, sid: str, seconds: float) -> None:
    paths = sorted(folder.rglob("*.smt2"))
    runs: list[tuple[Run, Run]] = []
    print(f"{'sid':>21} {'cvc5':>21}  {folder}")
    for path in paths:
        ours, theirs = run_sid(sid, path, seconds), run_cvc5(path, seconds)
        runs.append((ours, theirs))
        remark = "  (they disagree)" if {ours.answer, theirs.answer} == set(ANSWERS) else ""
        print(f"{ours} {theirs}  {path.relative_to(folder)}{remark}", flush=True)
    by_sid = sum(ours.answer in ANSWERS for ours, _ in runs)
    by_cvc5 = sum(theirs.answer in ANSWERS for _, theirs in runs)
    print(f"Of {len(paths)} files, sid answers {by_sid} and cvc5 {by_cvc5}.")
    ratios = [
        ours.seconds / theirs.seconds
        for ours, theirs in runs
        if ours.answer in ANSWERS and theirs.answer in ANSWERS
    ]
    if ratios:
        print(f"Both answer {len(ratios)}. The median of sid's time over cvc5's is {statistics.median(ratios):.3f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    parser.add_argument("--sid", default="sid", help="the executable (default: sid on the PATH)")
    parser.add_argument("--timeout", type=float, default=10.0, help="seconds for each run (default: 10)")
    parser.add_argument("--as-cvc5", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.as_cvc5:
        act_as_cvc5(arguments.as_cvc5)
        return
    if not arguments.folders or not all(folder.is_dir() for folder in arguments.folders):
        parser.error("give one or more folders of .smt2 files")
    if output_of([sys.executable, "-c", "import cvc5; print('found')"], 60) != ["found"]:
        parser.error("this Python has no cvc5: install it with `pip install cvc5`")
    for folder in arguments.folders:
        report(folder, arguments.sid, arguments.timeout)


if __name__ == "__main__":
    main()
