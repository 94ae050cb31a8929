"""betti_mpi.h and its Fortran module, and the independence of the rest from MPI."""

import jobs
from launch import mpirun
from ranks import BUILD, ROOT, RanksTest


class Hosts(RanksTest):
    def test_the_contract_of_the_header(self):
        self.run_program(*mpirun(3), BUILD / "bin" / "mpi_host")

    def test_the_examples_agree_with_the_command(self):
        prefix = self.folder / "prefix"
        for component in ("runtime", "development", "mpi"):
            install = ["cmake", "--install", BUILD, "--prefix", prefix]
            self.run_program(*install, "--component", component)
        examples, include = ROOT / "examples" / "hosts", prefix / "include"
        library = [f"-L{prefix}/lib", f"-Wl,-rpath,{prefix}/lib", "-lbetti_mpi"]
        flags = ["-Wall", "-Wextra", "-Werror", f"-I{include}", *library]
        self.run_program("mpicc", "-std=c99", "-pedantic", examples / "ranks.c", *flags, "-o", "c")
        sources = [include / "betti.f90", include / "betti_mpi.f90", examples / "ranks.f90"]
        self.run_program("mpifort", "-std=f2018", *sources, *flags, "-o", "fortran")

        self.write(jobs.cuboid(self.folder, 3))
        energy = self.solve(2)["strain_energy"]
        for program in ("./c", "./fortran"):
            said = self.run_program(*mpirun(2), program, "job.json").stdout
            self.assertAlmostEqual(float(said.split()[-1]) / energy, 1, delta=1e-9)
        self.run_program(*mpirun(1), prefix / "bin" / "betti-mpi", "--version")

    def test_the_ordinary_command_and_installation_do_without_mpi(self):
        self.assertNotIn("libmpi", self.run_program("ldd", BUILD / "bin" / "betti").stdout)
        self.run_program("cmake", "--install", BUILD, "--prefix", "prefix")
        self.assertEqual(list(self.folder.rglob("*betti?mpi*")), [])
