"""Starts ranks on this machine alone, also as root and with more of them than cores."""

OPTIONS = {
    "pml": "ob1",
    "btl": "self,vader",
    "oob_tcp_if_include": "lo",
    "orte_execute_quiet": "1",
}


def mpirun(ranks, **options):
    """The words that go before the program. `options` are Open MPI's parameters."""
    settings = [word for pair in (OPTIONS | options).items() for word in ("--mca", *pair)]
    placing = ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none"]
    return ["mpirun", *placing, *settings, "-n", str(ranks)]
