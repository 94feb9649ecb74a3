"""A copy of the installation whose solver is a script, for runs that no real job makes."""

import os
import shutil

from support.paths import BUILD


def install_with_solver(folder, script):
    """Returns its `porebound`. In the script, $solver is the real one and $2 the output folder."""
    shutil.copytree(BUILD / "bin", folder / "bin")
    shutil.copytree(
        BUILD / "libexec", folder / "libexec", ignore=shutil.ignore_patterns("porebound-solver")
    )
    os.symlink(BUILD / "share", folder / "share")
    solver = folder / "libexec/porebound/porebound-solver"
    solver.write_text(f'#!/bin/sh\nsolver="{BUILD}/libexec/porebound/porebound-solver"\n{script}\n')
    solver.chmod(0o755)
    return folder / "bin/porebound"


def write_command(folder, name, script):
    """Puts a script in front of a command, which it finds as $real. Returns the PATH to use."""
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f'#!/bin/sh\nreal="{shutil.which(name)}"\n{script}\n')
    (folder / name).chmod(0o755)
    return f"{folder}:{os.environ['PATH']}"
