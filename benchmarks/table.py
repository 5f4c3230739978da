"""One line of a benchmark's table."""


def report(name: str, value: str, target: str = "", met: bool | None = None) -> None:
    verdict = "" if met is None or not target else "met" if met else "MISSED"
    print(f"  {name:<50} {value:<34} {target:<16}{verdict}".rstrip(), flush=True)
