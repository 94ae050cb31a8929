"""Bad input, too little memory, and ranks that die."""

import os
import re
import signal
import subprocess
import time

import jobs
from launch import mpirun
from ranks import COMMAND, SOLVE, RanksTest

# These run in place of a rank. The first hides its status from mpirun, which would end the others.
RECORD_STATUS = ("sh", "-c", '"$@"; echo $? > status.$OMPI_COMM_WORLD_RANK', "-")
RECORD_PROCESS = ("sh", "-c", 'echo $$ > process.$OMPI_COMM_WORLD_RANK; exec "$@"', "-")


class Faults(RanksTest):
    def fails(self, *arguments, status=2):
        """The one message of three ranks, which all end with that status."""
        run = self.run_program(*mpirun(3), *RECORD_STATUS, COMMAND, *(arguments or SOLVE))
        statuses = [int((self.folder / f"status.{rank}").read_text()) for rank in range(3)]
        self.assertEqual(statuses, [status] * 3, run.stderr)
        (message,) = re.findall(r"^betti: error: (.*)", run.stderr, re.MULTILINE)
        return message

    def cuboid(self, level=3, **solver):
        job = jobs.cuboid(self.folder, level)
        return job | {"solver": job["solver"] | solver}

    def test_bad_input_before_the_solve(self):
        self.assertIn("job.json", self.fails())
        self.write(self.cuboid() | {"boundary": [{"on": "nowhere", "pressure": 1}]})
        self.assertIn("nowhere", self.fails())
        self.assertIn("inspect does not run on several ranks", self.fails("inspect", "job.json"))

    def test_bad_input_that_every_rank_finds(self):
        self.write(self.cuboid() | {"boundary": [{"on": jobs.plane(0), "pressure": 1}]})
        self.assertIn("no support holds it", self.fails())

    def test_other_methods_are_refused_by_name(self):
        for key, name in (("method", "collocation"), ("operator", "dense")):
            self.write(self.cuboid(**{key: name}))
            self.assertIn(f'solver.{key} "{name}" does not run on several ranks', self.fails())

    def test_no_convergence(self):
        self.write(self.cuboid(max_iterations=2))
        self.assertIn("did not converge", self.fails(status=3))

    def test_the_memory_limit_counts_all_ranks_on_the_machine(self):
        self.write(self.cuboid(near_field="stored", memory_limit_mb=1))
        needed = r"needs about (\d+) MB of memory"
        alone = self.run_program(*mpirun(1), COMMAND, *SOLVE, status=2).stderr
        limit = int(re.search(needed, alone)[1]) + 1
        self.write(self.cuboid(near_field="stored", memory_limit_mb=limit))
        self.assertRegex(self.fails(), needed + " for the 3 ranks on the machine of rank 0")

    def test_a_killed_rank_ends_the_job_without_results(self):
        # The job would not end by itself, so the signal cannot come too late.
        self.write(self.cuboid(5, near_field="recomputed", tolerance=1e-12))
        command = [*mpirun(3), *RECORD_PROCESS, COMMAND, *SOLVE, "--out", "out"]
        with subprocess.Popen(command, cwd=self.folder, stderr=subprocess.PIPE, text=True) as job:
            try:
                next(line for line in job.stderr if line.startswith("The mesh has"))
                time.sleep(0.5)
                os.kill(int((self.folder / "process.2").read_text()), signal.SIGKILL)
                job.communicate(timeout=60)
            finally:
                job.terminate()
        self.assertNotEqual(job.returncode, 0)
        self.assertEqual(list(self.folder.glob("out/*")), [])
