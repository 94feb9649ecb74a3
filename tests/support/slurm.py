"""A private Slurm cluster on this machine's loopback, with its own munge key and no systemd."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from support.server import wait_for

SEARCH_PATH = os.environ["PATH"] + ":/usr/sbin"
DIE_WITH_PARENT = ["setpriv", "--pdeathsig", "KILL"]  # For a test run that is cut short.

# Two nodes of two cores, whatever the machine has. Jobs of "urgent" preempt those of "main".
CONFIGURATION = """\
ClusterName=porebound
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmUser={user}
SlurmdUser={user}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.sock,cred_expire=5
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
TmpFS={folder}/spool-%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd-%n.pid
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
DefMemPerCPU=4000
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
MailProg=/bin/true
KillWait=2
ReturnToService=2
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port={ports[1]} {node}
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port={ports[2]} {node}
PartitionName=main Nodes=one,two Default=YES MaxTime=120 PriorityTier=1
PartitionName=urgent Nodes=one,two PriorityTier=2 PreemptMode=OFF
"""


def free_ports(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [server.getsockname()[1] for server in held]


class Slurm:
    def __init__(self, threads_per_core=1):
        # Not pytest's folder: the path of a socket must be short, and munged wants it public.
        self.folder = Path(tempfile.mkdtemp(prefix="porebound-slurm-"))
        self.folder.chmod(0o755)
        self.daemons = {}
        configuration = self.folder / "slurm.conf"
        cores = f"CPUs={2 * threads_per_core} CoresPerSocket=2 ThreadsPerCore={threads_per_core}"
        settings = {"user": getpass.getuser(), "node": f"{cores} RealMemory={8000 * threads_per_core}"}
        configuration.write_text(
            CONFIGURATION.format(folder=self.folder, ports=free_ports(3), **settings)
        )
        # Ranks on the two nodes must talk over the loopback too.
        self.variables = {
            "SLURM_CONF": str(configuration),
            "UCX_NET_DEVICES": "lo",
            "OMPI_MCA_btl": "self,tcp",
            "OMPI_MCA_btl_tcp_if_include": "lo",
        }

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_):
        try:
            self.cancel_all()
        finally:
            self.stop()

    def start(self):
        key = self.folder / "munge.key"
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        files = [f"--{name}-file={self.folder}/munge.{name}" for name in ("key", "pid", "seed")]
        self.spawn("munged", "munged", "-F", f"--socket={self.folder}/munge.sock", *files)
        wait_for((self.folder / "munge.sock").exists, "munged")
        self.spawn("slurmctld", "slurmctld", "-D")
        for node in ("one", "two"):
            self.spawn(node, "slurmd", "-D", "-N", node)
        wait_for(lambda: self.run("sinfo", "-hp", "main", "-o", "%D %t") == "2 idle", "the nodes")

    def spawn(self, name, program, *arguments):
        with open(self.folder / f"{name}.log", "a") as log:
            self.daemons[name] = subprocess.Popen(
                [*DIE_WITH_PARENT, shutil.which(program, path=SEARCH_PATH), *arguments],
                env=os.environ | self.variables,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def run(self, *command, cwd=None, **variables):
        return subprocess.run(
            [str(word) for word in command],
            env=os.environ | self.variables | {name: str(v) for name, v in variables.items()},
            cwd=cwd or self.folder,
            stdout=subprocess.PIPE,
            text=True,
            check=True,
        ).stdout.strip()

    def jobs(self):
        """The state of each job that has not ended, by its id."""
        return dict(line.split() for line in self.run("squeue", "-ho", "%i %T").splitlines())

    def cancel_all(self):
        self.run("scancel", "--quiet", f"--user={os.getuid()}")
        wait_for(lambda: not self.jobs(), "Slurm's jobs to end")

    def stop(self):
        for daemon in reversed(self.daemons.values()):
            daemon.kill()
            daemon.wait()
        shutil.rmtree(self.folder, ignore_errors=True)
