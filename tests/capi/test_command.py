import json
import os
import pty
import re
import resource
import signal
import subprocess
import sys

from common import PREFIX, TRIANGLES, FolderTest, tetrahedron_job

import betti

BETTI = PREFIX / "bin" / "betti"
SLOW_JOB = tetrahedron_job(refine=7)
BOX = 'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 1, 1, 1};\n'


class Command(FolderTest):
    def files(self):
        paths = (self.folder / "part-results").rglob("*")
        return {path: path.read_bytes() for path in paths if path.is_file()}

    def earlier_results(self):
        self.run_program(BETTI, "solve", self.write_job(tetrahedron_job()))
        self.assertIn(self.folder / "part-results" / "surface.vtu", self.files())
        return self.files()

    def test_a_solve_prints_a_summary_and_writes_files(self):
        job = self.write_job(tetrahedron_job())
        run = self.run_program(BETTI, "solve", job, "--threads", "999")
        self.assertIn("part-results", run.stdout)
        self.assertNotIn("\033", run.stderr)
        self.assertNotIn("TBB", run.stderr)
        summary = json.loads((self.folder / "part-results" / "summary.json").read_text())
        self.assertEqual((summary["converged"], summary["triangles"]), (True, 16))

    def test_no_program_looks_for_libraries_in_the_current_folder(self):
        built = PREFIX.parents[1] / "bin"
        installed = [BETTI, PREFIX / "libexec" / "betti" / "betti-mesh"]
        for program in (built / "betti", built / "betti-mesh", *installed):
            section = self.run_program("readelf", "--dynamic", program).stdout
            (path,) = re.findall(r"R(?:UN)?PATH.*\[(.*)\]", section)
            for entry in path.split(":"):
                self.assertTrue(entry.startswith(("$ORIGIN", "/")), f"{program}: {path}")

    def test_inspect_writes_the_picker_also_for_a_job_that_is_refused(self):
        page = self.folder / "part-results" / "faces.html"
        run = self.run_program(BETTI, "inspect", self.write_job(tetrahedron_job()), "--html")
        self.assertIn("faces.html", run.stdout)
        self.assertIn("held in x, y, z", page.read_text())
        job = self.write_job(tetrahedron_job(boundary=[{"on": {"faces": [9]}}]))
        self.run_program(BETTI, "inspect", job, "--html", status=2)
        self.assertIn("boundary[0].on", page.read_text())
        self.assertEqual(list(page.parent.iterdir()), [page])

    def test_quiet_leaves_only_warnings(self):
        job = self.write_job(tetrahedron_job(probes=[[9, 9, 9]]))
        run = self.run_program(BETTI, "solve", job, "--quiet", "--out", "a/b c")
        self.assertEqual(run.stdout, "")
        self.assertRegex(run.stderr, r"\A(betti: warning: .*\n)+\Z")
        self.assertTrue((self.folder / "a/b c/summary.json").is_file())

    def test_the_version_is_the_same_everywhere(self):
        for command in ([BETTI], [sys.executable, "-m", "betti"]):
            run = self.run_program(*command, "--version")
            self.assertEqual(run.stdout, f"betti {betti.__version__}\n")

    def test_wrong_arguments_are_refused(self):
        for words in ([], ["slove"], ["solve"], ["solve", "a", "--threads", "-1"], ["study", "x"]):
            self.assertTrue(self.run_program(BETTI, *words, status=2).stderr)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_refused_or_unconverged_job_leaves_earlier_results(self):
        earlier = self.earlier_results()
        job = self.write_job(tetrahedron_job(material={"young": 1, "poison": 0.3}))
        self.assertIn("poisson", self.run_program(BETTI, "solve", job, status=2).stderr)
        job = self.write_job(tetrahedron_job(3, solver={"max_iterations": 1}))
        self.assertIn("max_iterations", self.run_program(BETTI, "solve", job, status=3).stderr)
        self.assertLessEqual(earlier.items(), self.files().items())

    def test_a_folder_that_cannot_be_written_is_found_before_the_mesh_is_read(self):
        job = self.write_job(tetrahedron_job(mesh="nowhere.msh"))
        run = self.run_program(BETTI, "solve", job, "--out", "part.json/below", status=2)
        self.assertIn("part.json/below", run.stderr)

    def test_a_failed_write_leaves_earlier_results(self):
        def limit_files():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

        earlier = self.earlier_results()
        self.run_program(BETTI, "solve", "part.json", status=1, preexec_fn=limit_files)
        self.assertEqual(self.files(), earlier)

    def test_a_limit_on_data_is_known_before_the_solve(self):
        def limit_data():
            resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))

        job = self.write_job(tetrahedron_job(refine=6, solver={"operator": "dense"}))
        run = self.run_program(
            BETTI, "solve", job, "--threads", "1", status=2, preexec_fn=limit_data
        )
        self.assertIn("offers 400 MB", run.stderr)

    def test_points_count_towards_the_memory(self):
        plane = {"origin": [0, 0, 5], "u": [1, 0, 0], "v": [0, 1, 0], "points": [1000, 1000]}
        job = self.write_job(tetrahedron_job(planes=[plane], solver={"memory_limit_mb": 100}))
        self.assertIn("1000000 points", self.run_program(BETTI, "solve", job, status=2).stderr)
        job = self.write_job(tetrahedron_job(planes=[plane]))
        (expected,) = re.findall(r"memory (\d+) MB", self.run_program(BETTI, "inspect", job).stdout)
        self.assertGreater(
            int(expected), 1e6 * 12 * 8 / 2**20
        )  # The point, displacement and stress.

    def test_a_signal_stops_the_solve_and_leaves_earlier_results(self):
        earlier = self.earlier_results()
        for number in (signal.SIGINT, signal.SIGTERM):
            screen, terminal = pty.openpty()
            with subprocess.Popen(
                [BETTI, "solve", self.write_job(SLOW_JOB)],
                cwd=self.folder,
                stderr=terminal,
                env={"TERM": "xterm"},
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as process:
                os.close(terminal)
                shown = b""
                while b"% " not in shown:
                    shown += os.read(screen, 1000)
                process.send_signal(number)
                while b"interrupted" not in shown:
                    shown += os.read(screen, 1000)
            os.close(screen)
            self.assertEqual(process.returncode, 1)
            self.assertEqual(self.files(), earlier)

    def test_a_defect_is_shown_in_a_file_until_it_is_mended(self):
        job = self.write_job(tetrahedron_job(), TRIANGLES[:3])
        self.assertIn("open", self.run_program(BETTI, "inspect", job, status=2).stdout)
        self.assertIn("defect.pos", self.run_program(BETTI, "solve", job, status=2).stderr)
        defect = self.folder / "part-results" / "defect.pos"
        self.assertIn(b"View", self.files()[defect])
        self.assertNotIn(defect, self.earlier_results())

    def test_geometry_is_meshed_without_any_environment(self):
        (self.folder / "box.geo").write_text(BOX)
        self.assertIn("triangles", self.run_program(BETTI, "inspect", "box.geo", env={}).stdout)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["box.geo"])

    def test_geometry_starts_a_program_only_with_the_flag(self):
        mark = self.folder / "mark"
        (self.folder / "box.geo").write_text(f'SystemCall "touch {mark}";\n{BOX}')
        run = self.run_program(BETTI, "inspect", "box.geo", status=2)
        self.assertIn("--allow-programs", run.stderr)
        self.assertFalse(mark.exists())
        self.run_program(BETTI, "inspect", "box.geo", "--allow-programs")
        self.assertTrue(mark.exists())

    def test_a_study_prints_its_table(self):
        run = self.run_program(BETTI, "study", "cuboid", "--max-level", "0")
        self.assertIn("63", run.stdout)
        self.assertTrue(list((self.folder / "cuboid-results").glob("*.csv")))
